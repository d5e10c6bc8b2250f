#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "topology/grid.hpp"

namespace cupcap {

/// The vertices of a grid, cut into rectangles in the last two axes: the units of work of a thread.
/// Patches that follow each other are neighbours along the axis before those two, and small enough
/// that the values they share are still in the cache.
class Patches {
 public:
  /// For values of `width` doubles.
  Patches(const Grid& grid, Index width) : extent_(grid.block(0).extent) {
    const int last = grid.dim() - 1;
    for (int axis = last - 2; axis >= 0; --axis) {
      order_.push_back(axis);
      size_[axis] = 1;
    }
    order_.push_back(last);
    size_[last] = even_piece(extent_[last], kRowDoubles / width);
    if (last > 0) {
      order_.push_back(last - 1);
      size_[last - 1] = even_piece(extent_[last - 1], kPatchDoubles / (size_[last] * width));
    }
  }

  [[nodiscard]] Index count() const {
    Index patches = 1;
    for (const int axis : order_) {
      patches *= pieces(extent_[axis], size_[axis]);
    }
    return patches;
  }

  /// The first vertex of a patch, and the one past its last.
  [[nodiscard]] std::pair<Point, Point> bounds(Index patch) const {
    Point begin{};
    Point end{};
    for (const int axis : order_) {
      const Index along = pieces(extent_[axis], size_[axis]);
      begin[axis] = patch % along * size_[axis];
      end[axis] = std::min(begin[axis] + size_[axis], extent_[axis]);
      patch /= along;
    }
    return {begin, end};
  }

 private:
  static constexpr Index kPatchDoubles = 8192;
  static constexpr Index kRowDoubles = 2048;

  static Index pieces(Index length, Index piece) { return (length + piece - 1) / piece; }

  /// The size, at most `most` and at least 1, that cuts `length` most evenly.
  static Index even_piece(Index length, Index most) {
    return pieces(length, pieces(length, std::max<Index>(most, 1)));
  }

  Point extent_;
  Point size_{};
  std::vector<int> order_;  ///< of the axes, fastest first
};

}  // namespace cupcap
