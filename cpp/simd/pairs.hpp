#pragma once

// A vector register as (real, imaginary) pairs. As in pack.hpp, linkage is internal.

#include "runtime/index.hpp"
#include "simd/pack.hpp"

namespace cupcap::simd {
namespace {

// `swap_pairs` exchanges the parts of each pair. `load_pairs` reads `count` pairs that lie `stride`
// doubles apart, and leaves zeros after them.

#ifdef __AVX512F__

inline Pack repeat_pair(double x, double y) { return Pack{x, y, x, y, x, y, x, y}; }
inline Pack swap_pairs(Pack x) { return _mm512_maskz_permute_pd(first(kLanes), x, 0x55); }
inline Pack load_pairs(const double* p, Index stride, int count) {
  __m512 x = _mm512_castpd_ps(Pack{p[0], p[1]});
  for (int i = 1; i < count; ++i) {
    const __m128 pair = _mm_castpd_ps(_mm_loadu_pd(p + (i * stride)));
    x = _mm512_mask_broadcast_f32x4(x, static_cast<__mmask16>(15U << (4 * i)), pair);
  }
  return _mm512_castps_pd(x);
}

#elif defined(__AVX2__)

inline Pack repeat_pair(double x, double y) { return Pack{x, y, x, y}; }
inline Pack swap_pairs(Pack x) { return _mm256_permute_pd(x, 0x5); }
inline Pack load_pairs(const double* p, Index stride, int count) {
  return _mm256_set_m128d(count > 1 ? _mm_loadu_pd(p + stride) : _mm_setzero_pd(), _mm_loadu_pd(p));
}

#else

inline Pack repeat_pair(double x, double y) { return Pack{x, y}; }
inline Pack swap_pairs(Pack x) { return Pack{x[1], x[0]}; }
inline Pack load_pairs(const double* p, Index /*stride*/, int /*one*/) { return load(p); }

#endif

}  // namespace
}  // namespace cupcap::simd
