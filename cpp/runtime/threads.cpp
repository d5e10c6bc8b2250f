#include "runtime/threads.hpp"

#include <pthread.h>

#include <algorithm>
#include <atomic>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace cupcap {
namespace {

// Below this many operations a thread costs more to wake than it saves.
constexpr Index kWorkPerThread = Index{1} << 16;

std::atomic<bool> forked{false};

[[maybe_unused]] const int kForkHandler = pthread_atfork(nullptr, nullptr, [] { forked = true; });

}  // namespace

int max_threads() {
#ifdef _OPENMP
  return forked ? 1 : omp_get_max_threads();
#else
  return 1;
#endif
}

int threads_for(Index work) {
  return static_cast<int>(std::clamp<Index>(work / kWorkPerThread, 1, max_threads()));
}

int thread_number() {
#ifdef _OPENMP
  return omp_get_thread_num();
#else
  return 0;
#endif
}

}  // namespace cupcap
