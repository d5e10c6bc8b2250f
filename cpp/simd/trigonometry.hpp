#pragma once

// Sine and cosine of a row, to about one unit in the last place.

#include <cstdint>

#include "runtime/index.hpp"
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

/// Keeps the compiler from sorting interleaved computations back into one after another.
template <typename Reals>
inline Reals in_order(Reals x) {
#ifdef __AVX2__
  asm volatile("" : "+v"(x));  // NOLINT(portability-no-assembler): it holds no instruction
#endif
  return x;
}

/// Has the C library redo the lanes whose angle is too large to reduce here.
template <typename Real, int Quarters>
[[gnu::noinline, gnu::cold]] PackOf<Real> mend_large(PackOf<Real> x, PackOf<Real> result) {
  for (int lane = 0; lane < kLanesOf<Real>; ++lane) {
    if (const double angle = x[lane]; __builtin_fabs(angle) > Circle<Real>::kLargest) {
      result[lane] = Quarters == 0 ? __builtin_sin(angle) : __builtin_cos(angle);
    }
  }
  return result;
}

// Registers that go through each stage together: one alone would wait for every multiply-add.
constexpr int kSineGroup = kPackBytes == 64 ? 4 : 2;

/// Σ (−1)^k y^(k − K) / (2k + First)! for k from K to Terms − 1, for each y of a group.
template <typename Real, int First, int Terms, int K = 0>
inline void alternating_series(PackOf<Real>* sums, const PackOf<Real>* y) {
  constexpr auto kCoefficient = static_cast<Real>([] {
    double factorial = 1;
    for (int n = 2; n <= (2 * K) + First; ++n) {
      factorial *= n;
    }
    return (K % 2 == 0 ? 1 : -1) / factorial;
  }());
  if constexpr (K + 1 < Terms) {
    alternating_series<Real, First, Terms, K + 1>(sums, y);
  }
  for (int g = 0; g < kSineGroup; ++g) {
    sums[g] = K + 1 < Terms ? in_order(multiply_add(sums[g], y[g], broadcast(kCoefficient)))
                            : broadcast(kCoefficient);
  }
}

/// Replaces each x of a group by sin(x + Quarters · π/2).
template <typename Real, int Quarters>
inline void turn_sines(PackOf<Real>* x) {
  using Reals = PackOf<Real>;
  using C = Circle<Real>;
  using Bits = PackOf<typename C::Bits>;
  constexpr auto kQuartersPerRadian = static_cast<Real>(0x1.45f306dc9c883p-1);

  Bits quadrant[kSineGroup];
  Reals r[kSineGroup];
  Reals y[kSineGroup];
  Reals largest = {};
  for (int g = 0; g < kSineGroup; ++g) {
    const Reals shifted = multiply_add(x[g], broadcast(kQuartersPerRadian), broadcast(C::kShifter));
    quadrant[g] = __builtin_bit_cast(Bits, shifted) + Quarters;
    r[g] = x[g];
    for (const Real piece : C::kQuarter) {
      r[g] = multiply_add(shifted - C::kShifter, broadcast(-piece), r[g]);
    }
    y[g] = in_order(r[g] * r[g]);
    largest = abs(x[g]) > largest ? abs(x[g]) : largest;
  }
  Reals odd[kSineGroup] = {};
  Reals even[kSineGroup] = {};
  alternating_series<Real, 3, C::kTerms>(&odd[0], &y[0]);
  alternating_series<Real, 2, C::kTerms + 1>(&even[0], &y[0]);

  const bool any_large = any_above(largest, C::kLargest);
  for (int g = 0; g < kSineGroup; ++g) {
    const Reals sine = multiply_add(-(r[g] * y[g]), odd[g], r[g]);
    const Reals cosine = multiply_add(-y[g], even[g], broadcast(Real{1}));
    const Reals size = (quadrant[g] & 1U) != 0 ? cosine : sine;
    const Bits sign = (quadrant[g] & 2U) << ((8 * sizeof(Real)) - 2);
    const auto result = __builtin_bit_cast(Reals, __builtin_bit_cast(Bits, size) ^ sign);
    x[g] = any_large ? mend_large<Real, Quarters>(x[g], result) : result;
  }
}

template <typename Real, int Quarters>
[[gnu::flatten]] void turned_sine(Real* out, const Real* row, Index n) {
  constexpr Index kPack = kLanesOf<Real>;
  PackOf<Real> x[kSineGroup];
  Index at = 0;
  for (; at + (kSineGroup * kPack) <= n; at += kSineGroup * kPack) {
    for (int g = 0; g < kSineGroup; ++g) {
      x[g] = load(row + at + (g * kPack));
    }
    turn_sines<Real, Quarters>(&x[0]);
    for (int g = 0; g < kSineGroup; ++g) {
      store(out + at + (g * kPack), x[g]);
    }
  }
  if (at < n) {
    PackOf<Real> rest[kSineGroup] = {};
    __builtin_memcpy(&rest[0], row + at, (n - at) * sizeof(Real));
    turn_sines<Real, Quarters>(&rest[0]);
    __builtin_memcpy(out + at, &rest[0], (n - at) * sizeof(Real));
  }
}

}  // namespace
}  // namespace cupcap::simd
