#pragma once

#include <span>
#include <stdexcept>
#include <vector>

#include "topology/shape.hpp"
#include "topology/table.hpp"

namespace cupcap {

/// The cells of each degree from 0 up, as runs of distinct vertex numbers.
using Cells = std::vector<std::span<const Index>>;

/// A face that keeps cells from forming a complex.
struct BadFace : std::invalid_argument {
  BadFace(const char* reason, std::span<const Index> corners)
      : std::invalid_argument(reason), corners(corners.begin(), corners.end()) {}

  std::vector<Index> corners;
};

/// All faces of some cells, in dictionary order of their sorted vertex numbers, with the sides of
/// each. Every number below `vertices` is a vertex.
class Faces {
 public:
  /// Throws BadFace where two cubes have the same vertices but different edges, and
  /// std::invalid_argument for a size or a vertex number that is out of range.
  Faces(Shape shape, const Cells& cells, Index vertices);

  [[nodiscard]] Shape shape() const { return shape_; }
  [[nodiscard]] int dim() const { return static_cast<int>(levels_.size()) - 1; }
  /// The number of faces of a degree: 0 outside 0..dim.
  [[nodiscard]] Index count(int degree) const {
    return degree >= 0 && degree <= dim() ? levels_[degree].corners.rows : 0;
  }
  [[nodiscard]] const Table<Index>& corners(int degree) const { return levels_.at(degree).corners; }
  /// In the order of `sides_of`.
  [[nodiscard]] const Table<Index>& sides(int degree) const { return levels_.at(degree).sides; }

  /// The number of the face with these vertices, in any order, or −1.
  [[nodiscard]] Index find(int degree, std::span<const Index> vertices) const;

 protected:
  struct Level {
    Table<Index> corners;
    Table<Index> sides;
    std::vector<Index> starts;  ///< for each vertex, how many faces have a lower lowest vertex
  };

  Level& level(int degree) { return levels_[degree]; }

 private:
  [[nodiscard]] Table<Index> candidates(int degree, std::span<const Index> cells) const;
  void add_level(int degree, std::span<const Index> cells, Index vertices);

  Shape shape_;
  std::vector<Level> levels_;
};

/// The vertices of a part of a face, written into `room`.
inline std::span<Index> select(std::span<const Index> corners, const Part& part, Index* room) {
  for (std::size_t i = 0; i < part.corners.size(); ++i) {
    room[i] = corners[part.corners[i]];
  }
  return {room, part.corners.size()};
}

}  // namespace cupcap
