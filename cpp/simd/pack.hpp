#pragma once

// One vector register of doubles, in the instruction set that this file is compiled for.
// Everything here has internal linkage: the linker must never share it between instruction sets.

#if defined(__AVX2__) || defined(__AVX512F__)
#include <immintrin.h>
#endif

namespace cupcap::simd {
namespace {

#if defined(__AVX512F__)

constexpr int kLanes = 8;
using Pack = __m512d;

inline __mmask8 first(int n) { return static_cast<__mmask8>((1U << n) - 1); }
inline Pack broadcast(double x) { return _mm512_set1_pd(x); }
inline Pack load(const double* p) { return _mm512_loadu_pd(p); }
inline Pack load(const double* p, int n) { return _mm512_maskz_loadu_pd(first(n), p); }
inline void store(double* p, Pack x) { _mm512_storeu_pd(p, x); }
inline void store(double* p, Pack x, int n) { _mm512_mask_storeu_pd(p, first(n), x); }
inline Pack multiply_add(Pack a, Pack b, Pack c) { return _mm512_fmadd_pd(a, b, c); }
inline Pack abs(Pack x) { return _mm512_abs_pd(x); }
inline bool any_above(Pack x, double limit) {
  return _mm512_cmp_pd_mask(x, broadcast(limit), _CMP_GT_OQ) != 0;
}
inline Pack sqrt(Pack x) { return _mm512_maskz_sqrt_pd(first(kLanes), x); }

#elif defined(__AVX2__)

constexpr int kLanes = 4;
using Pack = __m256d;

inline __m256i first(int n) {
  return _mm256_cmpgt_epi64(_mm256_set1_epi64x(n), _mm256_setr_epi64x(0, 1, 2, 3));
}
inline Pack broadcast(double x) { return _mm256_set1_pd(x); }
inline Pack load(const double* p) { return _mm256_loadu_pd(p); }
inline Pack load(const double* p, int n) { return _mm256_maskload_pd(p, first(n)); }
inline void store(double* p, Pack x) { _mm256_storeu_pd(p, x); }
inline void store(double* p, Pack x, int n) { _mm256_maskstore_pd(p, first(n), x); }
inline Pack multiply_add(Pack a, Pack b, Pack c) { return _mm256_fmadd_pd(a, b, c); }
inline Pack abs(Pack x) { return _mm256_andnot_pd(broadcast(-0.0), x); }
inline bool any_above(Pack x, double limit) {
  return _mm256_movemask_pd(_mm256_cmp_pd(x, broadcast(limit), _CMP_GT_OQ)) != 0;
}
inline Pack sqrt(Pack x) { return _mm256_sqrt_pd(x); }

#else

constexpr int kLanes = 2;
using Pack = double __attribute__((vector_size(16)));

inline Pack broadcast(double x) { return Pack{x, x}; }
inline Pack load(const double* p) {
  Pack x;
  __builtin_memcpy(&x, p, sizeof x);
  return x;
}
inline Pack load(const double* p, int /*one*/) { return Pack{*p, 0.0}; }
inline void store(double* p, Pack x) { __builtin_memcpy(p, &x, sizeof x); }
inline void store(double* p, Pack x, int /*one*/) { *p = x[0]; }
inline Pack multiply_add(Pack a, Pack b, Pack c) { return (a * b) + c; }
inline Pack abs(Pack x) { return Pack{__builtin_fabs(x[0]), __builtin_fabs(x[1])}; }
inline bool any_above(Pack x, double limit) { return x[0] > limit || x[1] > limit; }
inline Pack sqrt(Pack x) { return Pack{__builtin_sqrt(x[0]), __builtin_sqrt(x[1])}; }

#endif

}  // namespace
}  // namespace cupcap::simd
