#pragma once

// The operators on a grid. Each throws std::invalid_argument if a degree, a value type or a size
// does not fit.

#include <span>

#include "algebra/cochain.hpp"
#include "algebra/grid_terms.hpp"
#include "topology/grid.hpp"

namespace cupcap {

template <typename Real>
void coboundary(const Grid& grid, InputOf<Real> a, OutputOf<Real> out);
template <typename Real>
void boundary(const Grid& grid, InputOf<Real> a, OutputOf<Real> out);

/// Multiplies each block by its weight.
template <typename Real>
void sharp(const Grid& grid, std::span<const double> weights, InputOf<Real> a, OutputOf<Real> out);

template <typename Real>
void multiply(const Grid& grid, Product product, InputOf<Real> a, InputOf<Real> b,
              OutputOf<Real> out);

/// Any sum of products of a value of `a` and one of `b` on neighbouring faces.
template <typename Real>
void bilinear(const Grid& grid, const GridTerms& terms, InputOf<Real> a, InputOf<Real> b,
              OutputOf<Real> out);

}  // namespace cupcap
