#include "gauge/elements.hpp"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <vector>

#include "gauge/link_sum.hpp"
#include "runtime/parallel.hpp"

namespace cupcap::gauge {
namespace {

template <typename Number, int N>
using Square = Eigen::Matrix<Number, N, N, Eigen::RowMajor>;

template <typename Double>
Index cubic_work(const CochainView<Double>& x) {
  return 8 * std::ssize(x.data) * x.type.rows;
}

/// Gram–Schmidt commutes with the group's action on the right, which is why it gives Haar's
/// measure.
template <typename Matrix>
void orthonormalize(Matrix& x) {
  for (Index i = 0; i < x.rows(); ++i) {
    // The second pass removes what rounding left of the first.
    for (int pass = 0; pass < 2; ++pass) {
      for (Index j = 0; j < i; ++j) {
        x.row(i) -= x.row(j).dot(x.row(i)) * x.row(j);
      }
    }
    x.row(i) *= 1 / x.row(i).norm();
  }
}

template <typename Matrix>
double squared_defect(Family family, const Matrix& x) {
  double worst = 0;
  const auto note = [&](auto miss) {
    const double squared = Eigen::numext::abs2(miss);
    worst =
        std::isnan(squared) ? std::numeric_limits<double>::infinity() : std::max(worst, squared);
  };
  for (Index i = 0; i < x.rows(); ++i) {
    for (Index j = 0; j <= i; ++j) {
      note(x.row(i).dot(x.row(j)) - (i == j ? 1.0 : 0.0));
    }
  }
  if (family != Family::kUnitary) {
    note(x.determinant() - 1.0);
  }
  for (Index i = 0; family == Family::kSpecialOrthogonal && i < x.size(); ++i) {
    note(std::imag(x.data()[i]));
  }
  return worst;
}

}  // namespace

void haar(Family family, Output x) {
  const Index faces = count_squares({x.degree, x.type, x.data});
  const Index n = x.type.rows;
  with_fixed_size(x.type, [&]<typename Number, int N> {
    parallel_for(faces, cubic_work(x), [&](Index face) {
      Eigen::Map<Square<Number, N>> u(numbers<Number>(x.data.data()) + (face * n * n), n, n);
      orthonormalize(u);
      if (family != Family::kUnitary) {
        u.row(n - 1) *= Eigen::numext::conj(u.determinant());
      }
    });
  });
}

void defects(Family family, Input x, std::span<double> out) {
  if (count_squares(x) != std::ssize(out)) {
    throw std::invalid_argument("out must hold one number for each matrix");
  }
  const Index n = x.type.rows;
  with_fixed_size(x.type, [&]<typename Number, int N> {
    parallel_for(std::ssize(out), cubic_work(x), [&](Index face) {
      const Number* u = numbers<Number>(x.data.data()) + (face * n * n);
      out[face] = std::sqrt(squared_defect(family, Eigen::Map<const Square<Number, N>>(u, n, n)));
    });
  });
}

void transport(Input links, std::span<const bool> forwards, Output out) {
  const Index count = count_squares(links);
  const Index n = links.type.rows;
  const Index width = links.type.width();
  if (out.type != links.type || std::ssize(out.data) != width || std::ssize(forwards) != count) {
    throw std::invalid_argument("a path needs a link and a direction for each step, and one out");
  }
  const LinkSum along = link_sum(n, links.type.complex, false);
  const LinkSum against = link_sum(n, links.type.complex, true);
  std::vector<double> product(width);
  for (Index i = 0; i < n; ++i) {
    product[i * (n + 1) * (links.type.complex ? 2 : 1)] = 1;
  }
  std::ranges::copy(product, out.data.begin());
  for (Index step = 0; step < count; ++step) {
    const LinkTerm term{Side::kRight, 1, out.data.data(), &links.data[step * width]};
    (forwards[step] ? along : against)(product.data(), &term, 1, 1, n, n);
    std::ranges::copy(product, out.data.begin());
  }
}

}  // namespace cupcap::gauge
