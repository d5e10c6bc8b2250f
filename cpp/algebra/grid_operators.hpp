#pragma once

// The operators on a grid. Each throws std::invalid_argument if a degree, a value type or a size
// does not fit.

#include <span>

#include "algebra/cochain.hpp"
#include "algebra/grid_terms.hpp"
#include "topology/grid.hpp"

namespace cupcap {

void coboundary(const Grid& grid, Input a, Output out);
void boundary(const Grid& grid, Input a, Output out);

/// Multiplies each block by its weight.
void sharp(const Grid& grid, std::span<const double> weights, Input a, Output out);

void multiply(const Grid& grid, Product product, Input a, Input b, Output out);

/// Any sum of products of a value of `a` and one of `b` on neighbouring faces.
void bilinear(const Grid& grid, const GridTerms& terms, Input a, Input b, Output out);

}  // namespace cupcap
