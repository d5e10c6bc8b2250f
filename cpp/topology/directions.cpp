#include "topology/directions.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace cupcap {
namespace {

/// Union–find in which each edge knows whether it is reversed against its parent.
class ParallelClasses {
 public:
  explicit ParallelClasses(Index edges) : parent_(edges), reversed_(edges) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  /// The first edge of the class, and whether `edge` is reversed against it.
  std::pair<Index, bool> root(Index edge) {
    bool reversed = false;
    while (parent_[edge] != edge) {
      const Index parent = parent_[edge];
      reversed_[edge] = reversed_[edge] != reversed_[parent];
      parent_[edge] = parent_[parent];
      reversed = reversed != reversed_[edge];
      edge = parent_[edge];
    }
    return {edge, reversed};
  }

  /// Returns false if the opposite is already known.
  bool join(Index a, Index b, bool reversed) {
    const auto [a_root, a_reversed] = root(a);
    const auto [b_root, b_reversed] = root(b);
    const bool between_roots = reversed != (a_reversed != b_reversed);
    if (a_root == b_root) {
      return !between_roots;
    }
    const auto [first, second] = std::minmax(a_root, b_root);
    parent_[second] = first;
    reversed_[second] = between_roots;
    return true;
  }

 private:
  std::vector<Index> parent_;
  std::vector<bool> reversed_;
};

}  // namespace

std::vector<bool> reversed_edges(const Faces& faces) {
  ParallelClasses classes(faces.count(1));
  for (Index square = 0; square < faces.count(2); ++square) {
    const auto v = faces.corners(2)[square];
    const auto sides = faces.sides(2)[square];
    const auto join = [&](Index a, Index b, bool reversed) {
      if (!classes.join(a, b, reversed)) {
        throw BadFace("a class of parallel edges is twisted", faces.corners(1)[a]);
      }
    };
    join(sides[0], sides[1], (v[0] < v[2]) != (v[1] < v[3]));
    join(sides[2], sides[3], (v[0] < v[1]) != (v[2] < v[3]));
  }
  std::vector<bool> reversed(faces.count(1));
  for (Index edge = 0; edge < faces.count(1); ++edge) {
    reversed[edge] = classes.root(edge).second;
  }
  return reversed;
}

}  // namespace cupcap
