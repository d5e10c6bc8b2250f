#include "algebra/grid_operators.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <stdexcept>
#include <vector>

#include "algebra/face_product.hpp"
#include "algebra/sweep.hpp"
#include "simd/rows.hpp"

namespace cupcap {
namespace {

void require_type(const Output& out, const ValueType& type) {
  if (out.type != type) {
    throw std::invalid_argument("out must hold values of the result's shape and type");
  }
}

/// Weights are real, so complex and matrix values are just longer rows of doubles.
void linear(const Grid& grid, const GridTerms& terms, Input a, Output out) {
  require_type(out, a.type);
  const auto combine = simd::row_kernels().combine;
  const Index width = a.type.width();
  sweep(grid, terms, std::array{a}, out,
        [=](double* row, const double* const* rows, const double* weights, int count, Index faces) {
          combine(row, rows, weights, count, 0.0, faces * width);
        });
}

}  // namespace

void coboundary(const Grid& grid, Input a, Output out) {
  linear(grid, coboundary_terms(grid, a.degree), a, out);
}

void boundary(const Grid& grid, Input a, Output out) {
  linear(grid, boundary_terms(grid, a.degree), a, out);
}

void sharp(const Grid& grid, std::span<const double> weights, Input a, Output out) {
  const std::vector<Axes> sets = grid.axis_sets(a.degree);
  if (weights.size() != sets.size()) {
    throw std::invalid_argument("weights must hold one number for each block");
  }
  GridTerms terms;
  for (std::size_t i = 0; i < sets.size(); ++i) {
    terms.push_back({sets[i], weights[i], {{.axes = sets[i]}}});
  }
  linear(grid, terms, a, out);
}

void multiply(const Grid& grid, Product product, Input a, Input b, Output out) {
  bilinear(grid, product_terms(grid, product, a.degree, b.degree), a, b, out);
}

void bilinear(const Grid& grid, const GridTerms& terms, Input a, Input b, Output out) {
  const FaceProduct product(a.type, b.type);
  require_type(out, product.result());
  const Index width = out.type.width();
  if (a.type.width() == 1 && b.type.width() == 1) {
    sweep(grid, terms, std::array{a, b}, out, simd::row_kernels().multiply);
    return;
  }
  sweep(grid, terms, std::array{a, b}, out,
        [&](double* row, const double* const* rows, const double* weights, int count, Index faces) {
          std::fill_n(row, faces * width, 0.0);
          for (Index t = 0; t < count; ++t) {
            product.add(row, weights[t], rows[2 * t], rows[(2 * t) + 1], faces);
          }
        });
}

}  // namespace cupcap
