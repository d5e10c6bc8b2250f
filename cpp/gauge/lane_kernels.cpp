// Compiled once per instruction set, under the rules in simd/isa.hpp.

#include <utility>

#include "gauge/lane_sums.hpp"
#include "gauge/lanes.hpp"
#include "simd/transpose.hpp"

namespace cupcap::gauge {
namespace {

/// The lanes from `First` on of two registers side by side.
template <int First, typename Vector, int... Lane>
Vector slide(Vector a, Vector b, std::integer_sequence<int, Lane...> /*lanes*/) {
  constexpr int kCount = sizeof...(Lane);
  return Vector{(First + Lane < kCount ? a : b)[(First + Lane) % kCount]...};
}

template <typename Real>
void rotate(Real* out, const Real* row, Index step, Index bundles, Index width) {
  constexpr int kCount = kLanesOf<Real>;
  constexpr std::make_integer_sequence<int, kCount> kEach;
  const Index size = width * kCount;
  for (Index bundle = 0; bundle < bundles; ++bundle) {
    const Index next = bundle + 1 < bundles ? bundle + 1 : 0;
    const Real* a = row + (bundle * size);
    const Real* b = row + (next * size);
    Real* target = out + ((step > 0 ? bundle : next) * size);
    if (step > 0) {
#pragma GCC unroll 2
      for (Index i = 0; i < size; i += kCount) {
        store(target + i, slide<1>(load(a + i), load(b + i), kEach));
      }
    } else {
#pragma GCC unroll 2
      for (Index i = 0; i < size; i += kCount) {
        store(target + i, slide<kCount - 1>(load(a + i), load(b + i), kEach));
      }
    }
  }
}

/// Makes two entries that mirror each other anti-Hermitian, and takes `shift` off their imaginary
/// parts, or with `real` drops these.
template <typename Real>
[[gnu::always_inline]] inline void mirror(Real* lower, Real* upper, bool complex, bool real,
                                          PackOf<Real> shift) {
  constexpr Index kImaginary = kLanesOf<Real>;
  const PackOf<Real> half = broadcast(Real{0.5});
  const PackOf<Real> odd = (half * load(upper)) - (half * load(lower));
  store(lower, -odd);
  store(upper, odd);
  if (complex) {
    const PackOf<Real> even = (half * load(upper + kImaginary)) + (half * load(lower + kImaginary));
    const PackOf<Real> kept = real ? PackOf<Real>{} : even - shift;
    store(lower + kImaginary, kept);
    store(upper + kImaginary, kept);
  }
}

template <typename Real>
[[gnu::always_inline]] inline void keep_algebra(Real* row, bool traceless, bool real,
                                                const RowShape shape) {
  const auto [bundles, rows, n, complex] = shape;
  const Index entry = Index{kLanesOf<Real>} * (complex ? 2 : 1);
  const PackOf<Real> share = broadcast(1 / static_cast<Real>(n));
  for (Index bundle = 0; bundle < bundles; ++bundle, row += n * n * entry) {
    PackOf<Real> trace{};
    for (Index i = 0; complex && traceless && i < n; ++i) {
      trace += load(row + (i * (n + 1) * entry) + kLanesOf<Real>);
    }
    for (Index i = 0; i < n; ++i) {
      for (Index j = 0; j <= i; ++j) {
        mirror(row + (((i * n) + j) * entry), row + (((j * n) + i) * entry), complex, real,
               i == j ? share * trace : PackOf<Real>{});
      }
    }
  }
}

template <typename Real>
void to_algebra(Real* row, bool traceless, bool real, const RowShape& shape) {
  if (shape.complex && shape.n == 3 && !real) {
    keep_algebra(row, traceless, false, {shape.bundles, 3, 3, true});
  } else {
    keep_algebra(row, traceless, real, shape);
  }
}

}  // namespace

template <simd::Isa Set, typename Real>
LaneKernels<Real> lane_kernels_in() {
  return {
      .lanes = kLanesOf<Real>,
      .gather = simd::gather<Real>,
      .scatter = simd::scatter<Real>,
      .gather_stretch = simd::gather_stretch<Real>,
      .scatter_stretch = simd::scatter_stretch<Real>,
      .rotate = rotate<Real>,
      .sum = sum<Real>,
      .to_algebra = to_algebra<Real>,
  };
}

template LaneKernels<float> lane_kernels_in<simd::Isa::CUPCAP_ISA, float>();
template LaneKernels<double> lane_kernels_in<simd::Isa::CUPCAP_ISA, double>();

}  // namespace cupcap::gauge
