#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "runtime/caches.hpp"
#include "topology/grid.hpp"

namespace cupcap {

/// The vertices of a grid, cut into rectangles in the last two axes: the units of work of a thread.
/// Patches that follow each other are neighbours along the axis before those two, and small enough
/// that the values they share are still in the cache.
class Patches {
 public:
  /// For values of `width` bytes.
  Patches(const Grid& grid, Index width, int threads) : extent_(grid.block(0).extent) {
    const Index fair = grid.count(0) * width / (kPatchesPerThread * threads);
    const Index bytes = threads == 1 ? cached_bytes() : std::min(cached_bytes(), fair);
    const int last = grid.dim() - 1;
    for (int axis = last - 2; axis >= 0; --axis) {
      order_.push_back(axis);
      size_[axis] = 1;
    }
    order_.push_back(last);
    size_[last] = even_piece(extent_[last], bytes / (kLeastRows * width));
    if (last > 0) {
      order_.push_back(last - 1);
      size_[last - 1] = even_piece(extent_[last - 1], bytes / (size_[last] * width));
    }
  }

  [[nodiscard]] Index count() const {
    Index patches = 1;
    for (const int axis : order_) {
      patches *= divide_up(extent_[axis], size_[axis]);
    }
    return patches;
  }

  /// The first vertex of a patch, and the one past its last.
  [[nodiscard]] std::pair<Point, Point> bounds(Index patch) const {
    Point begin{};
    Point end{};
    for (const int axis : order_) {
      const Index along = divide_up(extent_[axis], size_[axis]);
      begin[axis] = patch % along * size_[axis];
      end[axis] = std::min(begin[axis] + size_[axis], extent_[axis]);
      patch /= along;
    }
    return {begin, end};
  }

 private:
  static constexpr Index kPatchesPerThread = 8;
  /// The row after a patch is read with it, and again with the patch that it belongs to.
  static constexpr Index kLeastRows = 4;

  /// The part of a core's own cache that one block may fill; an operator has up to nine in 3D.
  static Index cached_bytes() { return core_cache_bytes() / 8; }

  /// The size, at most `most` and at least 1, that cuts `length` most evenly.
  static Index even_piece(Index length, Index most) {
    return divide_up(length, divide_up(length, std::max<Index>(most, 1)));
  }

  Point extent_;
  Point size_{};
  std::vector<int> order_;  ///< of the axes, fastest first
};

}  // namespace cupcap
