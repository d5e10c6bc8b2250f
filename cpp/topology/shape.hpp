#pragma once

// One simplex or cube by itself. The corners of a simplex increase. Corner c of a cube lies one
// step from corner 0 along each axis whose bit is set in c.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "runtime/index.hpp"

namespace cupcap {

enum class Shape : std::uint8_t { kSimplex, kCube };

constexpr int kMaxCorners = 64;

/// Room for the vertex numbers of any face.
using Corners = std::array<Index, kMaxCorners>;

/// Some of a face's corners, which form a face themselves.
struct Part {
  std::vector<int> corners;
  int sign = 1;
};

/// A face cut into a front part and a back part that starts where the front ends. The sign of the
/// cut is that of its back.
struct Cut {
  Part front;
  Part back;
};

constexpr int corner_count(Shape shape, int degree) {
  return shape == Shape::kCube ? 1 << degree : degree + 1;
}

/// The sides, with their signs in δ. A cube lists the lower and the upper side of each axis in
/// turn; a simplex lists them in dictionary order.
std::vector<Part> sides_of(Shape shape, int degree);

std::vector<Cut> cuts_of(Shape shape, int front_degree, int back_degree);

/// Renumbers a cube's corners so that `origin` comes first and the axes that leave it have
/// decreasing other ends. Moves its sides to match, if they are given.
void reframe(std::span<Index> corners, int origin, std::span<Index> sides = {});

/// 1 if corners that start at a face's first vertex orient it as the complex does, else −1. Those
/// of a simplex are taken to increase.
int orientation(Shape shape, std::span<const Index> corners);

}  // namespace cupcap
