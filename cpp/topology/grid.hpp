#pragma once

#include <array>
#include <vector>

#include "runtime/index.hpp"

namespace cupcap {

constexpr int kMaxAxes = 6;

/// A set of axes: bit a stands for axis a.
using Axes = unsigned;

/// A vertex, or a step between vertices. Entries past the grid's dimension are 0.
using Point = std::array<Index, kMaxAxes>;

constexpr Axes single(int axis) { return 1U << static_cast<unsigned>(axis); }
constexpr bool contains(Axes axes, int axis) { return (axes & single(axis)) != 0; }

/// The faces that span one set of axes, numbered in C order of their base vertices.
struct Block {
  Index first;  ///< the number of its first face among those of its degree
  Point extent;
  Point stride;
};

/// A box of cells, each axis periodic or not. It stores nothing per face and knows no metric.
class Grid {
 public:
  /// Throws std::invalid_argument unless there are 1 to kMaxAxes positive extents, as many flags,
  /// and few enough faces to number.
  Grid(std::vector<Index> shape, std::vector<bool> periodic);

  [[nodiscard]] int dim() const { return static_cast<int>(shape_.size()); }
  [[nodiscard]] Index cells(int axis) const { return shape_[axis]; }
  [[nodiscard]] bool periodic(int axis) const { return periodic_[axis]; }

  /// The number of faces of a degree: 0 outside 0..dim.
  [[nodiscard]] Index count(int degree) const;
  /// The axis sets of a degree, in dictionary order: none outside 0..dim.
  [[nodiscard]] std::vector<Axes> axis_sets(int degree) const;
  [[nodiscard]] const Block& block(Axes axes) const { return blocks_.at(axes); }

 private:
  std::vector<Index> shape_;
  std::vector<bool> periodic_;
  std::vector<Block> blocks_;
  std::vector<Index> counts_;
};

}  // namespace cupcap
