#include "topology/faces.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "runtime/parallel.hpp"
#include "topology/merge.hpp"

namespace cupcap {
namespace {

void require_valid(Shape shape, const Cells& cells, Index vertices) {
  if (cells.empty() || vertices < 1) {
    throw std::invalid_argument("a complex needs at least one vertex");
  }
  for (int degree = 0; std::cmp_less(degree, cells.size()); ++degree) {
    const int width = corner_count(shape, degree);
    if (width > kMaxCorners || cells[degree].size() % width != 0) {
      throw std::invalid_argument("the cells have a wrong number of corners");
    }
    if (std::ranges::any_of(cells[degree], [&](Index v) { return v < 0 || v >= vertices; })) {
      throw std::invalid_argument("a vertex number is out of range");
    }
  }
}

/// Puts corners in an order that depends on the face alone.
void standardize(Shape shape, std::span<Index> corners) {
  if (shape == Shape::kCube) {
    reframe(corners, static_cast<int>(std::ranges::min_element(corners) - corners.begin()));
  } else {
    std::ranges::sort(corners);
  }
}

std::span<const Index> sorted(std::span<const Index> vertices, Corners& room) {
  const std::span<Index> result(room.data(), vertices.size());
  std::ranges::copy(vertices, result.begin());
  std::ranges::sort(result);
  return result;
}

Merged merge_cubes(const Table<Index>& cubes, Index vertices) {
  Table<Index> keys = cubes;
  parallel_for(keys.rows, 4 * std::ssize(keys.entries),
               [&](Index row) { std::ranges::sort(keys[row]); });
  Merged merged = merge_rows(keys, vertices);
  for (Index row = 0; row < cubes.rows; ++row) {
    if (!std::ranges::equal(cubes[row], cubes[merged.examples[merged.numbers[row]]])) {
      throw BadFace("two faces have the same vertices but different edges", keys[row]);
    }
  }
  return merged;
}

}  // namespace

Faces::Faces(Shape shape, const Cells& cells, Index vertices)
    : shape_(shape), levels_(cells.size()) {
  require_valid(shape, cells, vertices);
  for (int degree = dim(); degree > 0; --degree) {
    add_level(degree, cells[degree], vertices);
  }
  Level& points = levels_[0];
  points.corners = Table<Index>(vertices, 1);
  std::iota(points.corners.entries.begin(), points.corners.entries.end(), 0);
  points.sides = Table<Index>(vertices, 0);
  if (dim() > 0) {
    levels_[1].sides = levels_[1].corners;
  }
}

/// The sides of each face one degree up, and then the cells.
Table<Index> Faces::candidates(int degree, std::span<const Index> cells) const {
  const int width = corner_count(shape_, degree);
  const std::vector<Part> parts =
      degree < dim() ? sides_of(shape_, degree + 1) : std::vector<Part>();
  const Index inherited = count(degree + 1) * std::ssize(parts);
  Table<Index> rows(inherited + (std::ssize(cells) / width), width);
  parallel_for(count(degree + 1), inherited * width, [&](Index face) {
    Index row = face * std::ssize(parts);
    for (const Part& part : parts) {
      const auto side = select(levels_[degree + 1].corners[face], part, rows[row++].data());
      if (shape_ == Shape::kCube) {
        standardize(shape_, side);
      }
    }
  });
  parallel_for(rows.rows - inherited, 4 * std::ssize(cells), [&](Index cell) {
    std::copy_n(&cells[cell * width], width, rows[inherited + cell].begin());
    standardize(shape_, rows[inherited + cell]);
  });
  return rows;
}

void Faces::add_level(int degree, std::span<const Index> cells, Index vertices) {
  const Table<Index> rows = candidates(degree, cells);
  Merged merged = shape_ == Shape::kCube ? merge_cubes(rows, vertices) : merge_rows(rows, vertices);
  Level& level = levels_[degree];
  level.starts = std::move(merged.starts);
  level.corners = Table<Index>(std::ssize(merged.examples), rows.width);
  parallel_for(level.corners.rows, std::ssize(level.corners.entries), [&](Index face) {
    const Index* example = rows[merged.examples[face]].data();
    for (Index& corner : level.corners[face]) {
      corner = *example++;
    }
  });
  if (degree < dim()) {
    Table<Index>& sides = levels_[degree + 1].sides;
    sides.rows = count(degree + 1);
    sides.width = std::ssize(sides_of(shape_, degree + 1));
    sides.entries = std::move(merged.numbers);
    sides.entries.resize(sides.rows * sides.width);
  }
}

Index Faces::find(int degree, std::span<const Index> vertices) const {
  Corners key_room;
  Corners face_room;
  const auto key = sorted(vertices, key_room);
  if (count(degree) == 0 || key.front() < 0 || key.back() >= count(0)) {
    return -1;
  }
  if (degree == 0) {
    return key.front();
  }
  const Level& level = levels_[degree];
  Index low = level.starts[key.front()];
  Index high = level.starts[key.front() + 1];
  while (low < high) {
    const Index middle = std::midpoint(low, high);
    const auto face =
        shape_ == Shape::kCube ? sorted(level.corners[middle], face_room) : level.corners[middle];
    const auto [a, b] = std::ranges::mismatch(face, key);
    if (a == face.end() || b == key.end()) {
      return middle;
    }
    if (*a < *b) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return -1;
}

}  // namespace cupcap
