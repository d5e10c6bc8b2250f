#pragma once

// With 1 the unit gauge field, δa = 1 ⌣ a − (−1)^k a ⌣ 1 + the inner sides: those of a simplex that
// hold both its first and its last vertex. A cube has none. So the 1 in A = U − 1 cancels, and
// D a is that sum with U in the place of one or both units.

#include <cstdint>
#include <stdexcept>
#include <vector>

#include "algebra/cochain.hpp"
#include "algebra/grid_terms.hpp"
#include "gauge/link_sum.hpp"

namespace cupcap::gauge {

enum class Representation : std::uint8_t { kFundamental, kAdjoint };

enum class Operator : std::uint8_t {
  kCurvature,   ///< δA + A ⌣ A, where the argument is U itself
  kCoboundary,  ///< δa − (−1)^k a ⌣ A, and + A ⌣ a in the adjoint representation
  kBoundary,    ///< the adjoint of that for the pairing
};

/// Its factors are a value of the argument and then a link.
struct StepTerm : GridTerm {
  Side side;
};

/// An operator of a gauge field: U ⌣ a ± a ⌣ U + the inner sides, or the adjoint of that map of a.
struct Step {
  Operator op;
  Representation rep;
  /// They multiply the argument's blocks or faces, as those of `sharp` do. None stands for 1.
  std::vector<double> weights;

  [[nodiscard]] bool starred() const { return op == Operator::kBoundary; }
  /// The degree of the result, for an argument of degree k.
  [[nodiscard]] int degree(int k) const { return k + (starred() ? -1 : 1); }
  /// kNeither puts 1 ⌣ a in the place of U ⌣ a.
  [[nodiscard]] Side front() const {
    return rep == Representation::kAdjoint ? Side::kLeft : Side::kNeither;
  }
  /// The coefficient of a ⌣ U, for an argument of degree k.
  [[nodiscard]] double back_sign(int k) const {
    if (op == Operator::kCurvature) {
      return 0;
    }
    return (k % 2 == 0) == starred() ? 1 : -1;
  }

  /// The terms on a grid, for an argument of degree k.
  [[nodiscard]] std::vector<StepTerm> terms(const Grid& grid, int k) const;

  /// Throws std::invalid_argument unless it applies to such values, in `parts` blocks or faces.
  void require_fit(const ValueType& type, Index parts) const {
    if (front() == Side::kLeft && type.rows != type.columns) {
      throw std::invalid_argument("the adjoint representation needs square values");
    }
    if (!weights.empty() && std::ssize(weights) != parts) {
      throw std::invalid_argument("weights must hold one number for each block or face");
    }
  }
};

/// Throws std::invalid_argument unless the links act on `a`, and `out` holds a result of `degree`.
template <typename Complex, typename Real>
void require_operands(const Complex& complex, InputOf<Real> a, InputOf<Real> links,
                      OutputOf<Real> out, int degree) {
  const Index n = a.type.columns;
  if (links.degree != 1 || links.type != ValueType{n, n, a.type.complex}) {
    throw std::invalid_argument("the links must be square matrices that can act on the values");
  }
  if (out.degree != degree || out.type != a.type) {
    throw std::invalid_argument("out must have the result's degree, shape and type");
  }
  require_size(complex, a);
  require_size(complex, links);
  require_size(complex, out);
}

}  // namespace cupcap::gauge
