#pragma once

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace cupcap {

/// While it lives, the thread treats subnormal numbers as 0. Every wave front passes through them,
/// and x86 takes a hundred times as long for each. Other processors do not, and keep them.
class FlushSubnormals {
#ifdef __SSE2__
 public:
  FlushSubnormals() { _mm_setcsr(saved_ | kResultsAndOperands); }
  FlushSubnormals(const FlushSubnormals&) = delete;
  ~FlushSubnormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned kResultsAndOperands = 0x8040;
  unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace cupcap
