#pragma once

#include <cstdint>
#include <iterator>
#include <span>
#include <stdexcept>
#include <type_traits>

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

/// The standard lets an array of reals and one of complex numbers stand for each other.
template <typename Number, typename Real>
auto* numbers(Real* data) {
  return reinterpret_cast<std::conditional_t<std::is_const_v<Real>, const Number, Number>*>(data);
}

/// Throws std::invalid_argument unless the cochain fills its degree of a grid or a mesh.
template <typename Complex, typename Real>
void require_size(const Complex& complex, const CochainView<Real>& cochain) {
  const Index width = cochain.type.width();
  const Index size = std::ssize(cochain.data);
  if (width < 1 || size % width != 0 || size / width != complex.count(cochain.degree)) {
    throw std::invalid_argument("a cochain needs one value for each face of its degree");
  }
}

}  // namespace cupcap
