#include "gauge/step.hpp"

#include <algorithm>

namespace cupcap::gauge {

std::vector<StepTerm> Step::terms(const Grid& grid, int k) const {
  std::vector<StepTerm> all;
  const std::vector<Axes> blocks = grid.axis_sets(k);
  const auto add = [&](GridTerms product, bool link_first, Side side, double sign) {
    for (GridTerm& term : product) {
      if (link_first) {
        std::ranges::reverse(term.factors);
      }
      const auto block = std::ranges::find(blocks, term.factors[0].axes) - blocks.begin();
      term.weight *= sign * (weights.empty() ? 1 : weights[block]);
      all.push_back({term, side});
    }
  };
  if (starred()) {
    add(product_terms(grid, Product::kCap, k, 1), false, front(), 1);
    add(product_terms(grid, Product::kCop, 1, k), true, Side::kRight, back_sign(k));
  } else {
    add(product_terms(grid, Product::kCup, 1, k), true, front(), 1);
    if (back_sign(k) != 0) {
      add(product_terms(grid, Product::kCup, k, 1), false, Side::kRight, back_sign(k));
    }
  }
  return all;
}

}  // namespace cupcap::gauge
