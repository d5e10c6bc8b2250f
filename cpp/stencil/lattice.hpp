#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "runtime/index.hpp"

namespace cupcap::stencil {

/// The largest |offset| of a load on any axis, and the number of ghost cells at each end of a row.
inline constexpr Index kReach = 8;
inline constexpr int kMaxAxes = 7;
inline constexpr Index kLineBytes = 64;

/// The coordinates lo <= x < hi.
struct Range {
  Index lo;
  Index hi;

  [[nodiscard]] bool empty() const { return lo >= hi; }
  [[nodiscard]] Index size() const { return hi - lo; }
  [[nodiscard]] bool contains(Index x) const { return lo <= x && x < hi; }
  [[nodiscard]] Range within(Range other) const {
    return {std::max(lo, other.lo), std::min(hi, other.hi)};
  }
  auto operator<=>(const Range&) const = default;
};

/// One range per axis.
using Box = std::vector<Range>;

/// Coordinates or offsets; entries past the lattice's axes are 0.
using Site = std::array<Index, kMaxAxes>;

/// The sites that programs run on, and the numbers that they hold: floats if `single`, else
/// doubles. The last axis is the row axis, along which vector lanes run.
class Lattice {
 public:
  Lattice(std::vector<Index> extents, std::vector<bool> periodic, bool single = false);

  [[nodiscard]] int axes() const { return static_cast<int>(extents_.size()); }
  [[nodiscard]] int row_axis() const { return axes() - 1; }
  [[nodiscard]] const std::vector<Index>& extents() const { return extents_; }
  [[nodiscard]] const std::vector<bool>& periodic() const { return periodic_; }
  [[nodiscard]] Box whole() const;
  [[nodiscard]] bool single() const { return single_; }
  [[nodiscard]] Index number_bytes() const { return single_ ? sizeof(float) : sizeof(double); }
  /// The numbers in a cache line.
  [[nodiscard]] Index line() const { return kLineBytes / number_bytes(); }
  /// Rounds up to whole cache lines.
  [[nodiscard]] Index whole_lines(Index numbers) const;
  /// Rounds up to an odd number of cache lines: such a stride visits every set of a cache.
  [[nodiscard]] Index odd_lines(Index numbers) const;
  /// The numbers from one stored row to the next, ghost cells included.
  [[nodiscard]] Index pitch() const { return odd_lines(extents_.back() + (2 * kReach)); }

  /// Calls `body` with a float or a double, as a tag for the type of the numbers.
  template <typename Body>
  auto with_real(Body body) const {  // NOLINT(modernize-use-nodiscard): a body may return nothing
    return single_ ? body(float{}) : body(double{});
  }

  bool operator==(const Lattice&) const = default;

 private:
  std::vector<Index> extents_;
  std::vector<bool> periodic_;
  bool single_;
};

/// The number of sites, in floating point so that it cannot overflow.
double volume(const Box& box);

/// Cuts a box that is not empty into about `count` blocks, which follow each other in C order.
std::vector<Box> cut(const Box& box, Index count);

}  // namespace cupcap::stencil
