#pragma once

#include <vector>

#include "algebra/cochain.hpp"
#include "topology/grid.hpp"

namespace cupcap {

/// A face near the one being computed. Each offset between their base vertices is −1, 0 or 1.
struct Neighbor {
  Axes axes = 0;
  Point offset{};
};

/// One term of an operator: on the faces that span `result`, add `weight` times the product of the
/// operands' values on `factors`. A term with a factor outside the grid is left out.
struct GridTerm {
  Axes result = 0;
  double weight = 0;
  std::vector<Neighbor> factors;
};

using GridTerms = std::vector<GridTerm>;

GridTerms coboundary_terms(const Grid& grid, int degree);
GridTerms boundary_terms(const Grid& grid, int degree);
GridTerms product_terms(const Grid& grid, Product product, int left_degree, int right_degree);

}  // namespace cupcap
