#pragma once

#include "runtime/index.hpp"
#include "runtime/threads.hpp"

namespace cupcap {

/// Calls body(i) for each i below `count`, on as many threads as `work` operations in all are
/// worth. The body must not throw.
template <typename Body>
void parallel_for(Index count, Index work, Body body) {
  [[maybe_unused]] const int threads = threads_for(work);
  // Many pieces for each thread even out rows of unequal cost.
  [[maybe_unused]] const Index piece = 1 + (count / (Index{32} * threads));
#ifdef _OPENMP
#pragma omp parallel for num_threads(threads) schedule(dynamic, piece) firstprivate(body)
#endif
  for (Index i = 0; i < count; ++i) {
    body(i);
  }
}

}  // namespace cupcap
