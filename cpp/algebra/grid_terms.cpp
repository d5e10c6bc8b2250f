#include "algebra/grid_terms.hpp"

#include <bit>

namespace cupcap {
namespace {

/// A face cut into a front face, at its base vertex, and a back face that starts where that ends.
struct Split {
  Axes whole;
  Axes front;
  Axes back;
  double sign;
};

double shuffle_sign(Axes front, Axes back) {
  int swaps = 0;
  for (int axis = 0; axis < kMaxAxes; ++axis) {
    swaps += contains(front, axis) ? std::popcount(back & (single(axis) - 1)) : 0;
  }
  return swaps % 2 == 0 ? 1 : -1;
}

std::vector<Split> splits(const Grid& grid, int front_degree, int back_degree) {
  std::vector<Split> table;
  const std::vector<Axes> backs = grid.axis_sets(back_degree);
  for (const Axes front : grid.axis_sets(front_degree)) {
    for (const Axes back : backs) {
      if ((front & back) == 0) {
        table.push_back({front | back, front, back, shuffle_sign(front, back)});
      }
    }
  }
  return table;
}

Neighbor here(Axes axes) { return {.axes = axes}; }

Neighbor moved(Axes axes, Axes along, Index step) {
  Neighbor face{.axes = axes};
  for (int axis = 0; axis < kMaxAxes; ++axis) {
    face.offset[axis] = contains(along, axis) ? step : 0;
  }
  return face;
}

}  // namespace

GridTerms coboundary_terms(const Grid& grid, int degree) {
  GridTerms terms;
  for (const auto& [whole, edge, side, sign] : splits(grid, 1, degree)) {
    terms.push_back({whole, sign, {moved(side, edge, 1)}});
    terms.push_back({whole, -sign, {here(side)}});
  }
  return terms;
}

GridTerms boundary_terms(const Grid& grid, int degree) {
  GridTerms terms;
  for (const auto& [whole, edge, side, sign] : splits(grid, 1, degree - 1)) {
    terms.push_back({side, sign, {moved(whole, edge, -1)}});
    terms.push_back({side, -sign, {here(whole)}});
  }
  return terms;
}

GridTerms product_terms(const Grid& grid, Product product, int left_degree, int right_degree) {
  GridTerms terms;
  switch (product) {
    case Product::kCup:
      for (const auto& [whole, front, back, sign] : splits(grid, left_degree, right_degree)) {
        terms.push_back({whole, sign, {here(front), moved(back, front, 1)}});
      }
      break;
    case Product::kCap:
      for (const auto& [whole, front, back, sign] :
           splits(grid, right_degree, left_degree - right_degree)) {
        terms.push_back({back, sign, {moved(whole, front, -1), moved(front, front, -1)}});
      }
      break;
    case Product::kCop:
      for (const auto& [whole, front, back, sign] :
           splits(grid, right_degree - left_degree, left_degree)) {
        terms.push_back({front, sign, {moved(back, front, 1), here(whole)}});
      }
      break;
  }
  return terms;
}

}  // namespace cupcap
