#include "topology/shape.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <numeric>

namespace cupcap {
namespace {

int parity(int swaps) { return swaps % 2 == 0 ? 1 : -1; }

int bit_count(int bits) { return std::popcount(static_cast<unsigned>(bits)); }

/// The face of a cube that starts at corner `base` and spans a set of axes.
Part subcube(int base, int axes, int sign) {
  Part part{.corners = {}, .sign = sign};
  for (int step = 0; step <= axes; ++step) {
    if ((step & ~axes) == 0) {
      part.corners.push_back(base | step);
    }
  }
  return part;
}

Part consecutive(int first, int count) {
  Part part{.corners = std::vector<int>(count)};
  std::iota(part.corners.begin(), part.corners.end(), first);
  return part;
}

}  // namespace

std::vector<Part> sides_of(Shape shape, int degree) {
  std::vector<Part> sides;
  if (shape == Shape::kCube) {
    for (int axis = 0; axis < degree; ++axis) {
      const int others = (1 << degree) - 1 - (1 << axis);
      sides.push_back(subcube(0, others, -parity(axis)));
      sides.push_back(subcube(1 << axis, others, parity(axis)));
    }
  } else if (degree > 0) {
    for (int omitted = degree; omitted >= 0; --omitted) {
      Part& side = sides.emplace_back(consecutive(0, degree + 1));
      side.corners.erase(side.corners.begin() + omitted);
      side.sign = parity(omitted);
    }
  }
  return sides;
}

std::vector<Cut> cuts_of(Shape shape, int front_degree, int back_degree) {
  if (shape == Shape::kSimplex) {
    return {{consecutive(0, front_degree + 1), consecutive(front_degree, back_degree + 1)}};
  }
  std::vector<Cut> cuts;
  const int all = (1 << (front_degree + back_degree)) - 1;
  for (int front = 0; front <= all; ++front) {
    if (bit_count(front) == front_degree) {
      const int back = all - front;
      int swaps = 0;
      for (int axis = 1; axis <= front; axis *= 2) {
        swaps += (front & axis) != 0 ? bit_count(back & (axis - 1)) : 0;
      }
      cuts.push_back({subcube(0, front, 1), subcube(front, back, parity(swaps))});
    }
  }
  return cuts;
}

void reframe(std::span<Index> corners, int origin, std::span<Index> sides) {
  const int degree = std::countr_zero(corners.size());
  std::array<int, kMaxCorners> axes;
  std::iota(axes.begin(), axes.begin() + degree, 0);
  std::sort(axes.begin(), axes.begin() + degree,
            [&](int a, int b) { return corners[origin ^ (1 << a)] > corners[origin ^ (1 << b)]; });
  Corners old;
  std::copy(corners.begin(), corners.end(), old.begin());
  for (std::size_t corner = 0; corner < corners.size(); ++corner) {
    int source = origin;
    for (int i = 0; i < degree; ++i) {
      source ^= static_cast<int>((corner >> i) & 1) << axes[i];
    }
    corners[corner] = old[source];
  }
  std::copy(sides.begin(), sides.end(), old.begin());
  for (std::size_t side = 0; side < sides.size(); ++side) {
    const int axis = axes[side / 2];
    sides[side] = old[(2 * axis) + ((static_cast<int>(side) ^ (origin >> axis)) & 1)];
  }
}

int orientation(Shape shape, std::span<const Index> corners) {
  int swaps = 0;
  if (shape == Shape::kCube) {
    for (std::size_t a = 1; a < corners.size(); a *= 2) {
      for (std::size_t b = 2 * a; b < corners.size(); b *= 2) {
        swaps += corners[a] < corners[b] ? 1 : 0;
      }
    }
  }
  return parity(swaps);
}

}  // namespace cupcap
