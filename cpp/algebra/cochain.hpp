#pragma once

#include <cstdint>
#include <span>

#include "runtime/index.hpp"

namespace cupcap {

/// What a face holds: a row-major matrix of reals, or of (real, imaginary) pairs of them.
struct ValueType {
  Index rows = 1;
  Index columns = 1;
  bool complex = false;

  [[nodiscard]] bool scalar() const { return rows == 1 && columns == 1; }
  /// The reals in one value.
  [[nodiscard]] Index width() const { return rows * columns * (complex ? 2 : 1); }
  bool operator==(const ValueType&) const = default;
};

/// A cochain whose memory belongs to the caller.
template <typename Real>
struct CochainView {
  int degree = 0;
  ValueType type;
  std::span<Real> data;
};

/// `Real` is float or double.
template <typename Real>
using InputOf = CochainView<const Real>;
/// Must not overlap an input.
template <typename Real>
using OutputOf = CochainView<Real>;

using Input = InputOf<double>;
using Output = OutputOf<double>;

enum class Product : std::uint8_t { kCup, kCap, kCop };

}  // namespace cupcap
