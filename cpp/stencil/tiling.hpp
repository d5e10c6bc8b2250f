#pragma once

#include <array>
#include <optional>
#include <vector>

#include "stencil/lattice.hpp"

namespace cupcap::stencil {

inline constexpr Index kDeepestTile = 16;

/// A range of one axis whose ends move as the steps go by. It may start below 0, and then wraps.
struct Trapezoid {
  Range base;
  Index growth;  ///< at each end and step; negative in an upright trapezoid

  [[nodiscard]] Range at(Index step) const {
    return {base.lo - (growth * step), base.hi + (growth * step)};
  }
};

/// Trapezoids on axes 0 and 1, and the whole of every other axis.
using Tile = std::array<Trapezoid, 2>;

/// A split tiling: an order for `depth` steps that loads each site about once.
///
/// Upright trapezoids shrink by the stencil's reach at each step, so they need nothing from their
/// neighbours; inverted ones then fill the gaps. A leapfrog step overwrites just what the steps it
/// depends on have read, so the same order is safe in place. All axes count as periodic.
struct Tiling {
  Index depth;
  /// A tile is swept along axis 0, each step this many planes behind the one before. Without a lag
  /// that axis is too short to sweep, and each step covers all of it.
  std::optional<Index> lag;
  /// Tiles that are inverted on no axis, on one and on both. Those of a phase are independent.
  std::array<std::vector<Tile>, 3> phases;
};

/// The tiling with the least memory traffic, for a stencil of the given reach that touches
/// `components` numbers a site. Nothing if plain sweeps do as well.
std::optional<Tiling> plan_tiling(const Lattice& lattice, const Site& reach, Index components,
                                  int threads, Index cache_bytes, Index deepest = kDeepestTile);

}  // namespace cupcap::stencil
