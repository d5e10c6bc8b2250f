#pragma once

// Between values as they lie in a cochain and bundles, which hold one value in each lane. Sixteen
// bytes of each value move at a time: loads and stores then do most of the shuffling. As in
// pack.hpp, linkage is internal.

#include <type_traits>

#include "runtime/index.hpp"
#include "simd/pack.hpp"

namespace cupcap::simd {
namespace {

/// The reals in a segment, which is sixteen bytes of a register.
template <typename Real>
constexpr int kSegment = 16 / sizeof(Real);

// `join` reads segment s from place(s), and `split` writes it there. Within each
// segment, `low` and `high` interleave the first and the second halves of two registers.

#ifdef __AVX512F__

template <typename Real, typename Place>
[[gnu::always_inline]] inline PackOf<Real> join(Place place) {
  const auto segment = [&](int s) {
    return _mm_loadu_ps(reinterpret_cast<const float*>(place(s)));
  };
  __m512 x = _mm512_castps128_ps512(segment(0));
  x = _mm512_insertf32x4(x, segment(1), 1);
  x = _mm512_insertf32x4(x, segment(2), 2);
  return reinterpret_cast<PackOf<Real>>(_mm512_insertf32x4(x, segment(3), 3));
}
inline __m512d low(__m512d a, __m512d b) { return _mm512_maskz_unpacklo_pd(0xFF, a, b); }
inline __m512d high(__m512d a, __m512d b) { return _mm512_maskz_unpackhi_pd(0xFF, a, b); }
inline __m512 low(__m512 a, __m512 b) { return _mm512_maskz_unpacklo_ps(0xFFFF, a, b); }
inline __m512 high(__m512 a, __m512 b) { return _mm512_maskz_unpackhi_ps(0xFFFF, a, b); }

#elif defined(__AVX2__)

template <typename Real, typename Place>
[[gnu::always_inline]] inline PackOf<Real> join(Place place) {
  return reinterpret_cast<PackOf<Real>>(_mm256_loadu2_m128(
      reinterpret_cast<const float*>(place(1)), reinterpret_cast<const float*>(place(0))));
}
inline __m256d low(__m256d a, __m256d b) { return _mm256_unpacklo_pd(a, b); }
inline __m256d high(__m256d a, __m256d b) { return _mm256_unpackhi_pd(a, b); }
inline __m256 low(__m256 a, __m256 b) { return _mm256_unpacklo_ps(a, b); }
inline __m256 high(__m256 a, __m256 b) { return _mm256_unpackhi_ps(a, b); }

#else

template <typename Real, typename Place>
[[gnu::always_inline]] inline PackOf<Real> join(Place place) {
  return load(place(0));
}
inline Pack low(Pack a, Pack b) { return Pack{a[0], b[0]}; }
inline Pack high(Pack a, Pack b) { return Pack{a[1], b[1]}; }
inline PackOf<float> low(PackOf<float> a, PackOf<float> b) {
  return PackOf<float>{a[0], b[0], a[1], b[1]};
}
inline PackOf<float> high(PackOf<float> a, PackOf<float> b) {
  return PackOf<float>{a[2], b[2], a[3], b[3]};
}

#endif

template <typename Real, typename Place>
[[gnu::always_inline]] inline void split(Place place, PackOf<Real> x) {
#ifdef __AVX512F__
  const auto put = [&](int s, __m128 segment) {
    _mm_storeu_ps(reinterpret_cast<float*>(place(s)), segment);
  };
  const auto y = reinterpret_cast<__m512>(x);
  put(0, _mm512_maskz_extractf32x4_ps(0xFF, y, 0));
  put(1, _mm512_maskz_extractf32x4_ps(0xFF, y, 1));
  put(2, _mm512_maskz_extractf32x4_ps(0xFF, y, 2));
  put(3, _mm512_maskz_extractf32x4_ps(0xFF, y, 3));
#elif defined(__AVX2__)
  _mm256_storeu2_m128(reinterpret_cast<float*>(place(1)), reinterpret_cast<float*>(place(0)),
                      reinterpret_cast<__m256>(x));
#else
  store(place(0), x);
#endif
}

/// Transposes the square that the registers' first segments form, and so on for the others.
template <typename Vector, int Count>
[[gnu::always_inline]] inline void transpose_segments(Vector (&x)[Count]) {
  if constexpr (Count == 2) {
    const Vector first = low(x[0], x[1]);
    x[1] = high(x[0], x[1]);
    x[0] = first;
  } else {
    const Vector y[] = {low(x[0], x[2]), high(x[0], x[2]), low(x[1], x[3]), high(x[1], x[3])};
    x[0] = low(y[0], y[2]);
    x[1] = high(y[0], y[2]);
    x[2] = low(y[1], y[3]);
    x[3] = high(y[1], y[3]);
  }
}

/// Calls body(at) for segments that cover a value, the last one overlapping the one before.
template <typename Real, typename Body>
[[gnu::always_inline]] inline void cover(Index width, Body body) {
  const Index last = width - kSegment<Real>;
  for (Index at = 0; at < last; at += kSegment<Real>) {
    body(at);
  }
  body(last);
}

/// Fills a bundle from the value at value(lane) for each lane.
template <typename Real, typename Value>
[[gnu::always_inline]] inline void gather_bundle(Real* bundle, Index width, Value value) {
  constexpr Index kCount = kLanesOf<Real>;
  if (width < kSegment<Real>) {
    for (Index i = 0; i < width * kCount; ++i) {
      bundle[i] = value(i % kCount)[i / kCount];
    }
    return;
  }
  cover<Real>(width, [&](Index at) {
    PackOf<Real> x[kSegment<Real>];
    for (int i = 0; i < kSegment<Real>; ++i) {
      x[i] = join<Real>([&](Index s) { return value((s * kSegment<Real>)+i) + at; });
    }
    transpose_segments(x);
    for (int i = 0; i < kSegment<Real>; ++i) {
      store(bundle + ((at + i) * kCount), x[i]);
    }
  });
}

template <typename Real, typename Value>
[[gnu::always_inline]] inline void scatter_bundle(const Real* bundle, Index width, Value value) {
  constexpr Index kCount = kLanesOf<Real>;
  if (width < kSegment<Real>) {
    for (Index i = 0; i < width * kCount; ++i) {
      value(i % kCount)[i / kCount] = bundle[i];
    }
    return;
  }
  cover<Real>(width, [&](Index at) {
    PackOf<Real> x[kSegment<Real>];
    for (int i = 0; i < kSegment<Real>; ++i) {
      x[i] = load(bundle + ((at + i) * kCount));
    }
    transpose_segments(x);
    for (int i = 0; i < kSegment<Real>; ++i) {
      split<Real>([&](Index s) { return value((s * kSegment<Real>)+i) + at; }, x[i]);
    }
  });
}

/// Calls body(width), with a constant for complex 2 × 2 and 3 × 3 matrices.
template <typename Body>
[[gnu::always_inline]] inline void with_width(Index width, Body body) {
  if (width == 18) {
    body(std::integral_constant<Index, 18>{});
  } else if (width == 8) {
    body(std::integral_constant<Index, 8>{});
  } else {
    body(width);
  }
}

template <typename Real>
[[gnu::flatten]] void gather(Real* row, const Real* const* values, Index bundles, Index width) {
  for (Index i = 0; i < bundles * kLanesOf<Real>; i += kLanesOf<Real>) {
    gather_bundle(row + (i * width), width, [=](Index lane) { return values[i + lane]; });
  }
}

template <typename Real>
[[gnu::flatten]] void scatter(const Real* row, Real* const* values, Index bundles, Index width) {
  for (Index i = 0; i < bundles * kLanesOf<Real>; i += kLanesOf<Real>) {
    scatter_bundle(row + (i * width), width, [=](Index lane) { return values[i + lane]; });
  }
}

template <typename Real>
[[gnu::flatten]] void gather_stretch(Real* row, const Real* values, Index bundles,
                                     Index any_width) {
  with_width(any_width, [&](auto width) {
    for (Index i = 0; i < bundles * kLanesOf<Real> * width; i += kLanesOf<Real> * width) {
      gather_bundle(row + i, width, [=](Index lane) { return values + i + (lane * width); });
    }
  });
}

template <typename Real>
[[gnu::flatten]] void scatter_stretch(const Real* row, Real* values, Index bundles,
                                      Index any_width) {
  with_width(any_width, [&](auto width) {
    for (Index i = 0; i < bundles * kLanesOf<Real> * width; i += kLanesOf<Real> * width) {
      scatter_bundle(row + i, width, [=](Index lane) { return values + i + (lane * width); });
    }
  });
}

}  // namespace
}  // namespace cupcap::simd
