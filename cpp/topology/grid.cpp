#include "topology/grid.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <utility>

namespace cupcap {
namespace {

// No block is larger than that of the vertices, so the faces of all 2^6 blocks fit in an Index.
constexpr Index kMaxVertices = Index{1} << 56;

void require_countable(const std::vector<Index>& shape) {
  Index room = kMaxVertices;
  for (const Index cells : shape) {
    if (cells < 1) {
      throw std::invalid_argument("a grid needs at least one cell along each axis");
    }
    if (cells >= room) {
      throw std::invalid_argument("a grid can have at most 2^56 vertices");
    }
    room /= cells + 1;
  }
}

/// Of two sets of one size, the earlier holds the lowest axis in which they differ.
bool precedes(Axes a, Axes b) { return a != b && contains(a, std::countr_zero(a ^ b)); }

}  // namespace

Grid::Grid(std::vector<Index> shape, std::vector<bool> periodic)
    : shape_(std::move(shape)), periodic_(std::move(periodic)) {
  if (dim() < 1 || dim() > kMaxAxes || periodic_.size() != shape_.size()) {
    throw std::invalid_argument("a grid needs 1 to 6 axes, and a periodicity for each");
  }
  require_countable(shape_);
  blocks_.resize(single(dim()));
  for (int degree = 0; degree <= dim(); ++degree) {
    Index faces = 0;
    for (const Axes axes : axis_sets(degree)) {
      Block& block = blocks_[axes];
      Index size = 1;
      for (int axis = dim() - 1; axis >= 0; --axis) {
        block.extent[axis] = shape_[axis] + (contains(axes, axis) || periodic_[axis] ? 0 : 1);
        block.stride[axis] = size;
        size *= block.extent[axis];
      }
      block.first = faces;
      faces += size;
    }
    counts_.push_back(faces);
  }
}

Index Grid::count(int degree) const { return degree < 0 || degree > dim() ? 0 : counts_[degree]; }

std::vector<Axes> Grid::axis_sets(int degree) const {
  std::vector<Axes> sets;
  for (Axes axes = 0; axes < single(dim()); ++axes) {
    if (std::popcount(axes) == degree) {
      sets.push_back(axes);
    }
  }
  std::ranges::sort(sets, precedes);
  return sets;
}

}  // namespace cupcap
