#include "algebra/face_product.hpp"

#include <Eigen/Core>
#include <complex>
#include <stdexcept>
#include <type_traits>

namespace cupcap {
namespace {

template <typename Number, int Size>
using Matrix = Eigen::Matrix<Number, Size, Size, Eigen::RowMajor>;

template <typename Real, typename Left, typename Right>
void add_scaled(const ValueType& left_type, const ValueType& right_type, Real* out, Real weight,
                const Real* left, const Real* right, Index faces) {
  auto* sum = numbers<decltype(Left{} * Right{})>(out);
  const auto* a = numbers<Left>(left);
  const auto* b = numbers<Right>(right);
  const Index a_size = left_type.rows * left_type.columns;
  const Index b_size = right_type.rows * right_type.columns;
  const Index size = a_size * b_size;
  for (Index face = 0; face < faces; ++face) {
    for (Index i = 0; i < size; ++i) {
      const Index entry = (face * size) + i;
      sum[entry] += weight * a[a_size == 1 ? face : entry] * b[b_size == 1 ? face : entry];
    }
  }
}

template <typename Real, typename Left, typename Right, int Size>
void add_matrices(const ValueType& left_type, const ValueType& right_type, Real* out, Real weight,
                  const Real* left, const Real* right, Index faces) {
  using Result = decltype(Left{} * Right{});
  const Index p = left_type.rows;
  const Index q = left_type.columns;
  const Index r = right_type.columns;
  for (Index face = 0; face < faces; ++face) {
    const Eigen::Map<const Matrix<Left, Size>> a(numbers<Left>(left) + (face * p * q), p, q);
    const Eigen::Map<const Matrix<Right, Size>> b(numbers<Right>(right) + (face * q * r), q, r);
    Eigen::Map<Matrix<Result, Size>> sum(numbers<Result>(out) + (face * p * r), p, r);
    sum += weight * a.lazyProduct(b);
  }
}

template <typename Real, typename Left, typename Right>
typename FaceProduct<Real>::Kernel kernel_for(const ValueType& left, const ValueType& right) {
  if (left.scalar() || right.scalar()) {
    return add_scaled<Real, Left, Right>;
  }
  if constexpr (std::is_same_v<Left, Right>) {
    const bool square = left == right;
    if (square && left.rows == 2) {
      return add_matrices<Real, Left, Right, 2>;
    }
    if (square && left.rows == 3) {
      return add_matrices<Real, Left, Right, 3>;
    }
  }
  return add_matrices<Real, Left, Right, Eigen::Dynamic>;
}

template <typename Real>
typename FaceProduct<Real>::Kernel choose_kernel(const ValueType& left, const ValueType& right) {
  using Complex = std::complex<Real>;
  if (left.complex) {
    return right.complex ? kernel_for<Real, Complex, Complex>(left, right)
                         : kernel_for<Real, Complex, Real>(left, right);
  }
  return right.complex ? kernel_for<Real, Real, Complex>(left, right)
                       : kernel_for<Real, Real, Real>(left, right);
}

ValueType product_type(const ValueType& left, const ValueType& right) {
  if (!left.scalar() && !right.scalar() && left.columns != right.rows) {
    throw std::invalid_argument("the left values need as many columns as the right have rows");
  }
  return {.rows = left.scalar() ? right.rows : left.rows,
          .columns = right.scalar() ? left.columns : right.columns,
          .complex = left.complex || right.complex};
}

}  // namespace

template <typename Real>
FaceProduct<Real>::FaceProduct(ValueType left, ValueType right)
    : left_(left),
      right_(right),
      result_(product_type(left, right)),
      kernel_(choose_kernel<Real>(left, right)) {}

template class FaceProduct<float>;
template class FaceProduct<double>;

}  // namespace cupcap
