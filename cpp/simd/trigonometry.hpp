#pragma once

// Sine and cosine of a row, to about two units in the last place.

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
  /// Of the series. For angles up to π/2 the rest is below rounding.
  static constexpr int kTerms = 10;
  /// Adding this rounds to an integer, and leaves it in the lowest bits.
  static constexpr double kShifter = 0x1.8p52;
  /// π in pieces. The first two are so short that their multiples are exact up to kLargest.
  static constexpr double kHalfTurn[] = {0x1.921fb544p1, 0x1.0b4611a6p-33, 0x1.3198a2e037073p-68};
  static constexpr double kLargest = 1e6;
};

template <>
struct Circle<float> {
  using Bits = std::uint32_t;
  static constexpr int kTerms = 6;
  static constexpr float kShifter = 0x1.8p23F;
  static constexpr float kHalfTurn[] = {0x1.92p1F, 0x1.fb4p-11F, 0x1.4442d2p-23F};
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
constexpr int kSineGroup = 4;

/// Σ (−1)^k y^(k − K) / (2k + 3)! over the terms from k = K on, for each y of a group.
template <typename Real, int K = 0>
inline void sine_series(PackOf<Real>* sums, const PackOf<Real>* y) {
  constexpr int kTerms = Circle<Real>::kTerms;
  constexpr auto kCoefficient = static_cast<Real>([] {
    double factorial = 1;
    for (int n = 2; n <= (2 * K) + 3; ++n) {
      factorial *= n;
    }
    return (K % 2 == 0 ? 1 : -1) / factorial;
  }());
  if constexpr (K + 1 < kTerms) {
    sine_series<Real, K + 1>(sums, y);
  }
  for (int g = 0; g < kSineGroup; ++g) {
    sums[g] = K + 1 < kTerms ? in_order(multiply_add(sums[g], y[g], broadcast(kCoefficient)))
                             : broadcast(kCoefficient);
  }
}

/// Replaces each x of a group by sin(x + Quarters · π/2), where Quarters is 0 or 1.
template <typename Real, int Quarters>
inline void turn_sines(PackOf<Real>* x) {
  using Reals = PackOf<Real>;
  using C = Circle<Real>;
  using Bits = PackOf<typename C::Bits>;
  constexpr auto kHalvesPerRadian = static_cast<Real>(0x1.45f306dc9c883p-2);
  constexpr Real kLead = Real{Quarters} / 2;

  // The angle is r and a whole number of half turns, each of which flips the sign.
  Bits sign[kSineGroup];
  Reals r[kSineGroup];
  Reals y[kSineGroup];
  Reals largest = {};
  for (int g = 0; g < kSineGroup; ++g) {
    const Reals shifted =
        Quarters == 0
            ? multiply_add(x[g], broadcast(kHalvesPerRadian), broadcast(C::kShifter))
            : multiply_add(x[g], broadcast(kHalvesPerRadian), broadcast(kLead)) + C::kShifter;
    sign[g] = __builtin_bit_cast(Bits, shifted) << ((8 * sizeof(Real)) - 1);
    const Reals halves = Quarters == 0 ? shifted - C::kShifter : (shifted - C::kShifter) - kLead;
    r[g] = x[g];
    for (const Real piece : C::kHalfTurn) {
      r[g] = multiply_add(halves, broadcast(-piece), r[g]);
    }
    y[g] = in_order(r[g] * r[g]);
    largest = abs(x[g]) > largest ? abs(x[g]) : largest;
  }
  Reals series[kSineGroup] = {};
  sine_series<Real>(&series[0], &y[0]);

  const bool any_large = any_above(largest, C::kLargest);
  for (int g = 0; g < kSineGroup; ++g) {
    const Reals sine = multiply_add(-(r[g] * y[g]), series[g], r[g]);
    const auto result = __builtin_bit_cast(Reals, __builtin_bit_cast(Bits, sine) ^ sign[g]);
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
