#include "stencil/tally.hpp"

#include <cmath>

#include "simd/rows.hpp"

namespace cupcap::stencil {

void CompensatedSum::add(double x) {
  const double total = sum_ + x;
  lost_ += std::abs(sum_) >= std::abs(x) ? (sum_ - total) + x : (x - total) + sum_;
  sum_ = total;
}

void CompensatedSum::add(const CompensatedSum& other) {
  add(other.sum_);
  lost_ += other.lost_;
}

double CompensatedSum::value() const { return std::isfinite(sum_) ? sum_ + lost_ : sum_; }

bool Accumulator::is_beaten_by(double size) const {
  return !std::isnan(largest_) && (std::isnan(size) || size > largest_);
}

template <typename Real>
void Accumulator::add(const Real* values, Index n, Site first, int row_axis) {
  const simd::RowTally row = simd::row_kernels<Real>().tally(values, n);
  sum_.add(row.sum);
  absolute_sum_.add(row.absolute_sum);
  if (!is_beaten_by(std::isnan(row.absolute_sum) ? row.absolute_sum : row.largest)) {
    return;
  }
  where_ = first;
  for (Index x = 0; x < n; ++x) {
    if (is_beaten_by(std::abs(values[x]))) {
      largest_ = std::abs(values[x]);
      where_[row_axis] = first[row_axis] + x;
    }
  }
}

template void Accumulator::add(const double*, Index, Site, int);
template void Accumulator::add(const float*, Index, Site, int);

void Accumulator::add(const Accumulator& later) {
  sum_.add(later.sum_);
  absolute_sum_.add(later.absolute_sum_);
  if (is_beaten_by(later.largest_)) {
    largest_ = later.largest_;
    where_ = later.where_;
  }
}

Tally Accumulator::result(int axes) const {
  if (largest_ < 0) {
    return {};
  }
  return {sum_.value(), absolute_sum_.value(), largest_, {where_.begin(), where_.begin() + axes}};
}

}  // namespace cupcap::stencil
