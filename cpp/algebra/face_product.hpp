#pragma once

#include "algebra/cochain.hpp"

namespace cupcap {

/// Multiplies the values of faces as matrices; a 1×1 factor scales the other. It knows nothing of
/// where the faces lie.
template <typename Real>
class FaceProduct {
 public:
  /// Throws std::invalid_argument if such values cannot be multiplied.
  FaceProduct(ValueType left, ValueType right);

  [[nodiscard]] ValueType result() const { return result_; }

  /// out += weight · left · right, on each of `faces` consecutive values.
  void add(Real* out, Real weight, const Real* left, const Real* right, Index faces) const {
    kernel_(left_, right_, out, weight, left, right, faces);
  }

  using Kernel = void (*)(const ValueType&, const ValueType&, Real*, Real, const Real*, const Real*,
                          Index);

 private:
  ValueType left_;
  ValueType right_;
  ValueType result_;
  Kernel kernel_;
};

}  // namespace cupcap
