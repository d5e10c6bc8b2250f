#include "algebra/grid_operators.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <stdexcept>
#include <vector>

#include "algebra/face_product.hpp"
#include "algebra/sweep.hpp"
#include "simd/dispatch.hpp"

namespace cupcap {
namespace {

template <typename Real>
void require_type(const OutputOf<Real>& out, const ValueType& type) {
  if (out.type != type) {
    throw std::invalid_argument("out must hold values of the result's shape and type");
  }
}

template <typename Real>
BandKernel<Real> band_kernel(TermKind kind) {
  return simd::with_isa([=]<simd::Isa Set> { return band_kernel_in<Set, Real>(kind); });
}

/// Weights are real, so complex and matrix values are just longer rows of reals.
template <typename Real>
void linear(const Grid& grid, const GridTerms& terms, InputOf<Real> a, OutputOf<Real> out) {
  require_type(out, a.type);
  sweep_bands(grid, terms, std::array{a}, out, band_kernel<Real>(TermKind::kLinear));
}

}  // namespace

template <typename Real>
void coboundary(const Grid& grid, InputOf<Real> a, OutputOf<Real> out) {
  linear(grid, coboundary_terms(grid, a.degree), a, out);
}

template <typename Real>
void boundary(const Grid& grid, InputOf<Real> a, OutputOf<Real> out) {
  linear(grid, boundary_terms(grid, a.degree), a, out);
}

template <typename Real>
void sharp(const Grid& grid, std::span<const double> weights, InputOf<Real> a, OutputOf<Real> out) {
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

template <typename Real>
void multiply(const Grid& grid, Product product, InputOf<Real> a, InputOf<Real> b,
              OutputOf<Real> out) {
  bilinear(grid, product_terms(grid, product, a.degree, b.degree), a, b, out);
}

template <typename Real>
void bilinear(const Grid& grid, const GridTerms& terms, InputOf<Real> a, InputOf<Real> b,
              OutputOf<Real> out) {
  const FaceProduct<Real> product(a.type, b.type);
  require_type(out, product.result());
  const Index width = out.type.width();
  if (a.type.scalar() && a.type == b.type) {
    const TermKind kind = a.type.complex ? TermKind::kComplexProduct : TermKind::kRealProduct;
    sweep_bands(grid, terms, std::array{a, b}, out, band_kernel<Real>(kind));
    return;
  }
  sweep(grid, terms, std::array{a, b}, out,
        [&](Real* row, const Real* const* rows, const Real* weights, int count, Index faces) {
          std::fill_n(row, faces * width, Real{0});
          for (Index t = 0; t < count; ++t) {
            product.add(row, weights[t], rows[2 * t], rows[(2 * t) + 1], faces);
          }
        });
}

template void coboundary(const Grid&, InputOf<float>, OutputOf<float>);
template void boundary(const Grid&, InputOf<float>, OutputOf<float>);
template void sharp(const Grid&, std::span<const double>, InputOf<float>, OutputOf<float>);
template void multiply(const Grid&, Product, InputOf<float>, InputOf<float>, OutputOf<float>);
template void bilinear(const Grid&, const GridTerms&, InputOf<float>, InputOf<float>,
                       OutputOf<float>);
template void coboundary(const Grid&, InputOf<double>, OutputOf<double>);
template void boundary(const Grid&, InputOf<double>, OutputOf<double>);
template void sharp(const Grid&, std::span<const double>, InputOf<double>, OutputOf<double>);
template void multiply(const Grid&, Product, InputOf<double>, InputOf<double>, OutputOf<double>);
template void bilinear(const Grid&, const GridTerms&, InputOf<double>, InputOf<double>,
                       OutputOf<double>);

}  // namespace cupcap
