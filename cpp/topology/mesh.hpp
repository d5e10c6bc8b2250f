#pragma once

#include <cstdint>
#include <vector>

#include "runtime/lazy.hpp"
#include "topology/faces.hpp"

namespace cupcap {

/// A face one degree up, with the sign that δ gives to the side.
struct Coface {
  Index face : 62;
  Index sign : 2;
};

/// A face cut into a front face and a back face that starts where the front ends.
struct Split {
  Index whole;
  Index front;
  Index back;
  double sign;
};

enum class Role : std::uint8_t { kWhole, kFront, kBack };

/// An oriented complex of simplices or of cubes. It knows no metric. Any thread may call any
/// method; cofaces and splits are tabulated when first asked for.
class Mesh : public Faces {
 public:
  /// Throws as Faces does, and BadFace if the edges of cubes have no admissible directions.
  Mesh(Shape shape, const Cells& cells, Index vertices);

  /// The sign of each entry of `sides`.
  [[nodiscard]] const Table<std::int8_t>& signs(int degree) const { return signs_.at(degree); }

  /// The transpose of `sides(degree + 1)`, for 0 ≤ degree < dim.
  [[nodiscard]] const Ragged<Coface>& cofaces(int degree) const;

  /// For each face, the splits in which it has that role. The degrees are at least 0, and their
  /// sum is at most dim.
  [[nodiscard]] const Ragged<Split>& splits(int front_degree, int back_degree, Role role) const;

 private:
  void orient_cubes();
  [[nodiscard]] Table<std::int8_t> find_signs(int degree) const;
  [[nodiscard]] Table<Split> find_splits(int front_degree, int back_degree) const;

  std::vector<Table<std::int8_t>> signs_;
  std::vector<Lazy<Ragged<Coface>>> cofaces_;
  std::vector<std::array<Lazy<Ragged<Split>>, 3>> splits_;
};

}  // namespace cupcap
