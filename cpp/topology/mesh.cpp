#include "topology/mesh.hpp"

#include <array>
#include <cstddef>

#include "runtime/parallel.hpp"
#include "topology/directions.hpp"

namespace cupcap {

Mesh::Mesh(Shape shape, const Cells& cells, Index vertices)
    : Faces(shape, cells, vertices), cofaces_(dim()), splits_(cells.size() * cells.size()) {
  if (shape == Shape::kCube) {
    orient_cubes();
  }
  for (int degree = 0; degree <= dim(); ++degree) {
    signs_.push_back(find_signs(degree));
  }
}

/// Moves each cube's corner 0 from its lowest vertex to the one that all its edges leave.
void Mesh::orient_cubes() {
  const std::vector<bool> reversed = reversed_edges(*this);
  for (int degree = dim(); degree > 0; --degree) {
    Level& cubes = level(degree);
    parallel_for(count(degree), 16 * std::ssize(cubes.corners.entries), [&](Index face) {
      const auto corners = cubes.corners[face];
      int origin = 0;
      for (int axis = 0; axis < degree; ++axis) {
        const Index edge = degree == 1 ? face : find(1, std::array{corners[0], corners[1 << axis]});
        origin |= reversed[edge] ? 1 << axis : 0;
      }
      reframe(corners, origin, cubes.sides[face]);
    });
  }
}

Table<std::int8_t> Mesh::find_signs(int degree) const {
  const std::vector<Part> parts = sides_of(shape(), degree);
  const Table<Index>& faces = corners(degree);
  Table<std::int8_t> signs(faces.rows, std::ssize(parts));
  parallel_for(faces.rows, std::ssize(signs.entries), [&](Index face) {
    Corners room;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const int turn = shape() == Shape::kCube
                           ? orientation(shape(), select(faces[face], parts[i], room.data()))
                           : 1;
      signs[face][i] = static_cast<std::int8_t>(parts[i].sign * turn);
    }
  });
  return signs;
}

const Ragged<Coface>& Mesh::cofaces(int degree) const {
  return cofaces_.at(degree).get([&] {
    const Table<Index>& above = sides(degree + 1);
    const Buffer<std::int8_t>& sign = signs(degree + 1).entries;
    return distribute(
        std::ssize(above.entries), count(degree), [&](Index i) { return above.entries[i]; },
        [&](Index i) { return Coface{i / above.width, sign[i]}; });
  });
}

Table<Split> Mesh::find_splits(int front_degree, int back_degree) const {
  const std::vector<Cut> cuts = cuts_of(shape(), front_degree, back_degree);
  const Table<Index>& faces = corners(front_degree + back_degree);
  Table<Split> table(faces.rows, std::ssize(cuts));
  parallel_for(faces.rows, 64 * std::ssize(table.entries), [&](Index face) {
    Corners front_room;
    Corners back_room;
    for (std::size_t i = 0; i < cuts.size(); ++i) {
      // A front keeps the first vertex and the order of the axes, and so its orientation.
      const auto front = select(faces[face], cuts[i].front, front_room.data());
      const auto back = select(faces[face], cuts[i].back, back_room.data());
      table[face][i] = {face, back_degree == 0 ? face : find(front_degree, front),
                        front_degree == 0 ? face : find(back_degree, back),
                        static_cast<double>(cuts[i].back.sign * orientation(shape(), back))};
    }
  });
  return table;
}

const Ragged<Split>& Mesh::splits(int front_degree, int back_degree, Role role) const {
  if (front_degree < 0 || back_degree < 0 || front_degree > dim() - back_degree) {
    throw std::invalid_argument("no face splits into these degrees");
  }
  const auto choice = static_cast<std::size_t>(role);
  return splits_[(front_degree * (dim() + 1)) + back_degree][choice].get([&] {
    const Buffer<Split> all = find_splits(front_degree, back_degree).entries;
    const int degree = std::array{front_degree + back_degree, front_degree, back_degree}[choice];
    const auto face = std::array{&Split::whole, &Split::front, &Split::back}[choice];
    return distribute(
        std::ssize(all), count(degree), [&](Index i) { return all[i].*face; },
        [&](Index i) { return all[i]; });
  });
}

}  // namespace cupcap
