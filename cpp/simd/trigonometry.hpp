#pragma once

// Sine and cosine of a register, to about one unit in the last place.

#include <cstdint>

#include "simd/pack.hpp"

namespace cupcap::simd {
namespace {

template <typename Real>
struct Circle;

template <>
struct Circle<double> {
  using Bits = std::uint64_t;
  /// Of each series. For angles up to π/4 the rest is below rounding.
  static constexpr int kTerms = 7;
  /// Adding this rounds to an integer, and leaves it in the lowest bits.
  static constexpr double kShifter = 0x1.8p52;
  /// π/2 in pieces. The first two are so short that their multiples are exact up to kLargest.
  static constexpr double kQuarter[] = {0x1.921fb544p0, 0x1.0b4611a6p-34, 0x1.3198a2e037073p-69};
  static constexpr double kLargest = 1e6;
};

template <>
struct Circle<float> {
  using Bits = std::uint32_t;
  static constexpr int kTerms = 4;
  static constexpr float kShifter = 0x1.8p23F;
  static constexpr float kQuarter[] = {0x1.92p0F, 0x1.fb4p-12F, 0x1.4442d2p-24F};
  static constexpr float kLargest = 4096;
};

/// Σ (−1)^k y^(k − K) / (2k + First)! for k from K to Terms − 1.
template <typename Real, int First, int Terms, int K = 0>
inline PackOf<Real> alternating_series(PackOf<Real> y) {
  constexpr auto kCoefficient = static_cast<Real>([] {
    double factorial = 1;
    for (int n = 2; n <= (2 * K) + First; ++n) {
      factorial *= n;
    }
    return (K % 2 == 0 ? 1 : -1) / factorial;
  }());
  if constexpr (K + 1 == Terms) {
    return broadcast(kCoefficient);
  } else {
    return multiply_add(alternating_series<Real, First, Terms, K + 1>(y), y,
                        broadcast(kCoefficient));
  }
}

/// sin(x + Quarters · π/2).
template <typename Real, int Quarters>
inline PackOf<Real> turned_sine(PackOf<Real> x) {
  using Reals = PackOf<Real>;
  using Bits = PackOf<typename Circle<Real>::Bits>;
  using C = Circle<Real>;
  constexpr int kTerms = C::kTerms;
  constexpr auto kQuartersPerRadian = static_cast<Real>(0x1.45f306dc9c883p-1);

  const Reals shifted = multiply_add(x, broadcast(kQuartersPerRadian), broadcast(C::kShifter));
  const Reals turns = shifted - C::kShifter;
  Reals r = x;
  for (const Real piece : C::kQuarter) {
    r = multiply_add(turns, broadcast(-piece), r);
  }
  const Reals y = r * r;
  const Reals sine = multiply_add(-(r * y), alternating_series<Real, 3, kTerms>(y), r);
  const Reals cosine =
      multiply_add(-y, alternating_series<Real, 2, kTerms + 1>(y), broadcast(Real{1}));
  const Bits quadrant = __builtin_bit_cast(Bits, shifted) + Quarters;
  const Reals size = (quadrant & 1U) != 0 ? cosine : sine;
  const Bits sign = (quadrant & 2U) << ((8 * sizeof(Real)) - 2);
  auto result = __builtin_bit_cast(Reals, __builtin_bit_cast(Bits, size) ^ sign);

  if (any_above(abs(x), C::kLargest)) [[unlikely]] {
    for (int lane = 0; lane < kLanesOf<Real>; ++lane) {
      if (const double angle = x[lane]; __builtin_fabs(angle) > C::kLargest) {
        result[lane] = Quarters == 0 ? __builtin_sin(angle) : __builtin_cos(angle);
      }
    }
  }
  return result;
}

}  // namespace
}  // namespace cupcap::simd
