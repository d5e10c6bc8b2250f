#pragma once

#include "runtime/index.hpp"

namespace cupcap {

/// The threads that a parallel region may use: OpenMP's setting, or 1 in a forked child, where
/// libgomp would wait for ever on threads that the fork did not copy.
int max_threads();

/// The threads worth starting for about `work` arithmetic operations.
int threads_for(Index work);

/// The calling thread's number inside a parallel region.
int thread_number();

}  // namespace cupcap
