#include "gauge/locator.hpp"

#include <numeric>

namespace cupcap::gauge {

Locator::Locator(const Grid& grid, const Plan& plan)
    : grid_(grid),
      plan_(plan),
      cells_(std::ssize(plan.tiles.cells())),
      before_(plan.reach.before),
      slices_(before_ + 1 + plan.reach.after),
      along_(plan.tiles.row_length()),
      by_cell_(plan.shelves.size() * cells_),
      by_slice_(plan.shelves.size() * slices_) {}

void Locator::enter_tile(Index tile) {
  const Tiles& tiles = plan_.tiles;
  const int lane_axis = tiles.lane_axis();
  box_ = tiles.box(tile);
  start_ = box_.begin[lane_axis] - tiles.row_margin();
  std::iota(along_.begin(), along_.end(), start_);
  if (along_.front() < 0 || along_.back() >= grid_.cells(lane_axis)) {
    for (Index& x : along_) {
      x = position(lane_axis, x);
    }
  }
  for (int shelf = 0; shelf < std::ssize(plan_.shelves); ++shelf) {
    const Block& block = *plan_.shelves[shelf].block;
    for (Index cell = 0; cell < cells_; ++cell) {
      const bool wanted = shelf < plan_.first_result || tiles.inside(cell, box_.size);
      Index face = wanted ? block.first : kOutside;
      for (int axis = 0; axis < grid_.dim(); ++axis) {
        face += tiles.across(axis) ? offset(block, axis, tiles.cells()[cell][axis]) : 0;
      }
      by_cell_[(shelf * cells_) + cell] = face;
    }
  }
}

void Locator::enter_slice(Index slice) {
  const int axis = plan_.tiles.march_axis();
  for (Index shelf = 0; axis < grid_.dim() && shelf < std::ssize(plan_.shelves); ++shelf) {
    for (Index i = 0; i < slices_; ++i) {
      by_slice_[(shelf * slices_) + i] =
          offset(*plan_.shelves[shelf].block, axis, slice - before_ + i);
    }
  }
}

Index Locator::position(int axis, Index x) const {
  return grid_.periodic(axis) ? wrapped(x, grid_.cells(axis)) : x;
}

/// What the position `step` after the tile's first on an axis adds to the number of a face.
Index Locator::offset(const Block& block, int axis, Index step) const {
  const Index x = position(axis, box_.begin[axis] + step);
  return x < 0 || x >= block.extent[axis] ? kOutside : x * block.stride[axis];
}

}  // namespace cupcap::gauge
