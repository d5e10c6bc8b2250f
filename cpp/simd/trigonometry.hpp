#pragma once

// Sine and cosine of a register, to about one unit in the last place.

#include <cstdint>

#include "simd/pack.hpp"

namespace cupcap::simd {
namespace {

/// Σ (−1)^k y^k / (2k + First)! for k from 0 to 7. For |y| ≤ (π/4)² the rest is below rounding.
template <int First>
inline Pack alternating_series(Pack y) {
  constexpr int kTerms = 8;
  constexpr auto kCoefficient = [](int k) {
    double factorial = 1;
    for (int n = 2; n <= (2 * k) + First; ++n) {
      factorial *= n;
    }
    return (k % 2 == 0 ? 1 : -1) / factorial;
  };
  constexpr double kCoefficients[kTerms] = {kCoefficient(0), kCoefficient(1), kCoefficient(2),
                                            kCoefficient(3), kCoefficient(4), kCoefficient(5),
                                            kCoefficient(6), kCoefficient(7)};
  Pack sum = broadcast(kCoefficients[kTerms - 1]);
  for (int k = kTerms - 2; k >= 0; --k) {
    sum = multiply_add(sum, y, broadcast(kCoefficients[k]));
  }
  return sum;
}

/// sin(x + Quarters · π/2).
template <int Quarters>
inline Pack turned_sine(Pack x) {
  using Bits = std::uint64_t __attribute__((vector_size(sizeof(Pack))));
  // Adding this rounds to an integer, and leaves it in the lowest bits.
  constexpr double kShifter = 0x1.8p52;
  constexpr double kQuartersPerRadian = 0x1.45f306dc9c883p-1;
  // π/2 in pieces. The first two have 33 bits, so their multiples are exact up to kLargest.
  constexpr double kQuarter[] = {0x1.921fb544p0, 0x1.0b4611a6p-34, 0x1.3198a2e037073p-69};
  constexpr double kLargest = 1e6;

  const Pack shifted = multiply_add(x, broadcast(kQuartersPerRadian), broadcast(kShifter));
  const Pack turns = shifted - kShifter;
  Pack r = x;
  for (const double piece : kQuarter) {
    r = multiply_add(turns, broadcast(-piece), r);
  }
  const Pack y = r * r;
  const Pack sine = multiply_add(-(r * y), alternating_series<3>(y), r);
  const Pack cosine = multiply_add(-y, alternating_series<2>(y), broadcast(1.0));
  const Bits quadrant = __builtin_bit_cast(Bits, shifted) + Quarters;
  const Pack size = (quadrant & 1U) != 0 ? cosine : sine;
  Pack result = __builtin_bit_cast(Pack, __builtin_bit_cast(Bits, size) ^ ((quadrant & 2U) << 62U));

  if (any_above(abs(x), kLargest)) [[unlikely]] {
    for (int lane = 0; lane < kLanes; ++lane) {
      if (__builtin_fabs(x[lane]) > kLargest) {
        result[lane] = Quarters == 0 ? __builtin_sin(x[lane]) : __builtin_cos(x[lane]);
      }
    }
  }
  return result;
}

}  // namespace
}  // namespace cupcap::simd
