// Multiply-adds that touch no memory, for bench/yang_mills.py to compile and load.

#include <cstdint>

namespace {

#if defined(__AVX512F__)
constexpr int kLanes = 8;
#elif defined(__AVX__)
constexpr int kLanes = 4;
#else
constexpr int kLanes = 2;
#endif
// Enough independent chains to hide the latency, and few enough to stay in registers.
constexpr int kChains = 12;

using Pack = double __attribute__((vector_size(kLanes * sizeof(double))));

}  // namespace

/// Runs x ← factor · x + 1 on every thread. With a factor of 1 the result counts the multiply-adds.
extern "C" double multiply_add(double factor, std::int64_t steps) {
  double total = 0;
#pragma omp parallel reduction(+ : total)
  {
    // Chains that started alike would be merged by the compiler.
    Pack chains[kChains];
    for (int i = 0; i < kChains; ++i) {
      chains[i] = Pack{} + static_cast<double>(i);
    }
    for (std::int64_t step = 0; step < steps; ++step) {
#pragma GCC unroll 12
      for (Pack& x : chains) {
        x = (x * factor) + 1.0;
      }
    }
    for (int i = 0; i < kChains; ++i) {
      for (int lane = 0; lane < kLanes; ++lane) {
        total += chains[i][lane] - i;
      }
    }
  }
  return total;
}
