#pragma once

#include <vector>

#include "stencil/lattice.hpp"

namespace cupcap::stencil {

/// What a TALLY instruction saw. A NaN shows in all three numbers.
struct Tally {
  double sum;
  double absolute_sum;
  double largest;            ///< of the absolute values
  std::vector<Index> where;  ///< the first site in C order that has it; empty if there was no site
};

/// Neumaier's summation.
class CompensatedSum {
 public:
  void add(double x);
  void add(const CompensatedSum& other);
  [[nodiscard]] double value() const;

 private:
  double sum_ = 0;
  double lost_ = 0;
};

/// A tally in the making. Sites must arrive in C order.
class Accumulator {
 public:
  /// Adds n > 0 values, which lie along the row axis from `first` on.
  template <typename Real>
  void add(const Real* values, Index n, Site first, int row_axis);
  void add(const Accumulator& later);
  [[nodiscard]] Tally result(int axes) const;

 private:
  [[nodiscard]] bool is_beaten_by(double size) const;

  CompensatedSum sum_;
  CompensatedSum absolute_sum_;
  double largest_ = -1;
  Site where_{};
};

}  // namespace cupcap::stencil
