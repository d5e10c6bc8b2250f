#pragma once

// One vector register of doubles or floats, in the instruction set that this file is compiled for.
// Everything here has internal linkage: the linker must never share it between instruction sets.
// Loads and stores that take a count touch only that many elements, fewer than a register holds.

#if defined(__AVX2__) || defined(__AVX512F__)
#include <immintrin.h>
#endif

namespace cupcap::simd {
namespace {

#if defined(__AVX512F__)
constexpr int kPackBytes = 64;
#elif defined(__AVX2__)
constexpr int kPackBytes = 32;
#else
constexpr int kPackBytes = 16;
#endif

template <typename Element, int Bytes = kPackBytes>
struct Vector {
  typedef Element Type __attribute__((vector_size(Bytes)));  // NOLINT(*-use-using): GCC needs it
};

template <typename Element>
using PackOf = typename Vector<Element>::Type;
template <typename Element>
constexpr int kLanesOf = kPackBytes / sizeof(Element);

using Pack = PackOf<double>;
using Floats = PackOf<float>;
constexpr int kLanes = kLanesOf<double>;

template <typename Real>
inline PackOf<Real> load(const Real* p) {
  PackOf<Real> x;
  __builtin_memcpy(&x, p, sizeof x);
  return x;
}

#if defined(__AVX512F__)

inline __mmask16 first(int n) { return static_cast<__mmask16>((1U << n) - 1); }
inline Pack broadcast(double x) { return _mm512_set1_pd(x); }
inline Pack load(const double* p, int n) { return _mm512_maskz_loadu_pd(first(n), p); }
inline void store(double* p, Pack x) { _mm512_storeu_pd(p, x); }
inline void store(double* p, Pack x, int n) { _mm512_mask_storeu_pd(p, first(n), x); }
inline Pack multiply_add(Pack a, Pack b, Pack c) { return _mm512_fmadd_pd(a, b, c); }
inline Pack abs(Pack x) { return _mm512_abs_pd(x); }
inline Pack sqrt(Pack x) { return _mm512_maskz_sqrt_pd(first(8), x); }
inline bool any_above(Pack x, double limit) {
  return _mm512_cmp_pd_mask(x, broadcast(limit), _CMP_GT_OQ) != 0;
}

inline Floats broadcast(float x) { return _mm512_set1_ps(x); }
inline Floats load(const float* p, int n) { return _mm512_maskz_loadu_ps(first(n), p); }
inline void store(float* p, Floats x) { _mm512_storeu_ps(p, x); }
inline void store(float* p, Floats x, int n) { _mm512_mask_storeu_ps(p, first(n), x); }
inline Floats multiply_add(Floats a, Floats b, Floats c) { return _mm512_fmadd_ps(a, b, c); }
inline Floats abs(Floats x) { return _mm512_abs_ps(x); }
inline Floats sqrt(Floats x) { return _mm512_maskz_sqrt_ps(first(16), x); }
inline bool any_above(Floats x, float limit) {
  return _mm512_cmp_ps_mask(x, broadcast(limit), _CMP_GT_OQ) != 0;
}

#elif defined(__AVX2__)

inline __m256i first_words(int n) {
  return _mm256_cmpgt_epi32(_mm256_set1_epi32(n), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}
inline Pack broadcast(double x) { return _mm256_set1_pd(x); }
inline Pack load(const double* p, int n) { return _mm256_maskload_pd(p, first_words(2 * n)); }
inline void store(double* p, Pack x) { _mm256_storeu_pd(p, x); }
inline void store(double* p, Pack x, int n) { _mm256_maskstore_pd(p, first_words(2 * n), x); }
inline Pack multiply_add(Pack a, Pack b, Pack c) { return _mm256_fmadd_pd(a, b, c); }
inline Pack abs(Pack x) { return _mm256_andnot_pd(broadcast(-0.0), x); }
inline Pack sqrt(Pack x) { return _mm256_sqrt_pd(x); }
inline bool any_above(Pack x, double limit) {
  return _mm256_movemask_pd(_mm256_cmp_pd(x, broadcast(limit), _CMP_GT_OQ)) != 0;
}

inline Floats broadcast(float x) { return _mm256_set1_ps(x); }
inline Floats load(const float* p, int n) { return _mm256_maskload_ps(p, first_words(n)); }
inline void store(float* p, Floats x) { _mm256_storeu_ps(p, x); }
inline void store(float* p, Floats x, int n) { _mm256_maskstore_ps(p, first_words(n), x); }
inline Floats multiply_add(Floats a, Floats b, Floats c) { return _mm256_fmadd_ps(a, b, c); }
inline Floats abs(Floats x) { return _mm256_andnot_ps(broadcast(-0.0F), x); }
inline Floats sqrt(Floats x) { return _mm256_sqrt_ps(x); }
inline bool any_above(Floats x, float limit) {
  return _mm256_movemask_ps(_mm256_cmp_ps(x, broadcast(limit), _CMP_GT_OQ)) != 0;
}

#else

template <typename Real>
inline PackOf<Real> load(const Real* p, int n) {
  PackOf<Real> x = {};
  for (int lane = 0; lane < kLanesOf<Real>; ++lane) {
    x[lane] = lane < n ? p[lane] : 0;
  }
  return x;
}
template <typename Real>
inline void store(Real* p, PackOf<Real> x) {
  __builtin_memcpy(p, &x, sizeof x);
}
template <typename Real>
inline void store(Real* p, PackOf<Real> x, int n) {
  for (int lane = 0; lane < kLanesOf<Real> && lane < n; ++lane) {
    p[lane] = x[lane];
  }
}

inline Pack broadcast(double x) { return Pack{x, x}; }
inline Pack multiply_add(Pack a, Pack b, Pack c) { return (a * b) + c; }
inline Pack abs(Pack x) { return Pack{__builtin_fabs(x[0]), __builtin_fabs(x[1])}; }
inline Pack sqrt(Pack x) { return Pack{__builtin_sqrt(x[0]), __builtin_sqrt(x[1])}; }
inline bool any_above(Pack x, double limit) { return x[0] > limit || x[1] > limit; }

inline Floats broadcast(float x) { return Floats{x, x, x, x}; }
inline Floats multiply_add(Floats a, Floats b, Floats c) { return (a * b) + c; }
inline Floats abs(Floats x) {
  return __builtin_bit_cast(Floats, __builtin_bit_cast(PackOf<int>, x) & 0x7FFFFFFF);
}
inline Floats sqrt(Floats x) {
  return Floats{__builtin_sqrtf(x[0]), __builtin_sqrtf(x[1]), __builtin_sqrtf(x[2]),
                __builtin_sqrtf(x[3])};
}
inline bool any_above(Floats x, float limit) {
  return x[0] > limit || x[1] > limit || x[2] > limit || x[3] > limit;
}

#endif

/// Hides where a pointer came from. The compiler then addresses what follows it by constants, not
/// by an index register, which on x86 would split each multiply-add into two operations.
template <typename Real>
inline Real* opaque(Real* p) {
  asm("" : "+r"(p));  // NOLINT(portability-no-assembler): it holds no instruction
  return p;
}

// Up to kLanes elements of either precision, as doubles.

inline Pack load_doubles(const double* p, int n) { return n == kLanes ? load(p) : load(p, n); }
inline Pack load_doubles(const float* p, int n) {
  const Floats all = load(p, n);
  Vector<float, kPackBytes / 2>::Type half;
  __builtin_memcpy(&half, &all, sizeof half);
  return __builtin_convertvector(half, Pack);
}
inline void store_doubles(double* p, Pack x, int n) { n == kLanes ? store(p, x) : store(p, x, n); }
inline void store_doubles(float* p, Pack x, int n) {
  const auto half = __builtin_convertvector(x, Vector<float, kPackBytes / 2>::Type);
  Floats all = {};
  __builtin_memcpy(&all, &half, sizeof half);
  store(p, all, n);
}

}  // namespace
}  // namespace cupcap::simd
