// The STREAM triad, for bench/stream.py to compile and load.

#include <cstdint>

extern "C" void triad(double* a, const double* b, const double* c, std::int64_t n) {
#pragma omp parallel for simd schedule(static)
  for (std::int64_t i = 0; i < n; ++i) {
    a[i] = b[i] + (3.0 * c[i]);
  }
}
