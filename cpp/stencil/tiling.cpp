#include "stencil/tiling.hpp"

#include <cmath>

namespace cupcap::stencil {
namespace {

constexpr std::array<Index, 7> kDepths{2, 3, 4, 6, 8, 12, kDeepestTile};
// The rest of the cache goes to conflicts, and to rows on their way in or out.
constexpr double kCacheShare = 0.55;
constexpr Index kTilesPerThread = 4;

/// An axis to tile, measured in grains: cache lines on the row axis, else sites.
struct Axis {
  Index extent;
  Index grain;
  Index slope;

  [[nodiscard]] Index grains() const { return extent / grain; }
  /// The most pairs of an upright and an inverted trapezoid that fit, over `depth` steps.
  [[nodiscard]] Index most_pairs(Index depth) const {
    return grains() / std::max<Index>(2 * slope * (depth - 1), 1);
  }
};

/// Upright trapezoids and inverted ones, of equal mean width if `even`, else with the inverted ones
/// as thin as can be. With no pairs, the axis stays whole.
std::array<std::vector<Trapezoid>, 2> split(const Axis& axis, Index pairs, Index depth, bool even) {
  std::array<std::vector<Trapezoid>, 2> kinds;
  if (pairs == 0) {
    kinds[0].push_back({{0, axis.extent}, 0});
    return kinds;
  }
  const Index spare = (axis.grains() / pairs) - (2 * axis.slope * (depth - 1));
  const Index margin = (even ? spare / 4 : 0) * axis.grain;
  const Index growth = axis.slope * axis.grain;
  const auto edge = [&](Index pair) {
    const Index grains = (pair * (axis.grains() / pairs)) + std::min(pair, axis.grains() % pairs);
    return pair == pairs ? axis.extent : grains * axis.grain;
  };
  for (Index pair = 0; pair < pairs; ++pair) {
    kinds[0].push_back({{edge(pair) + margin, edge(pair + 1) - margin}, -growth});
    kinds[1].push_back({{edge(pair) - margin, edge(pair) + margin}, growth});
  }
  return kinds;
}

/// The upright tiles on an axis: one even if it stays whole.
Index pieces(Index pairs) { return std::max<Index>(pairs, 1); }

/// How many pairs of trapezoids to cut on each axis, and how often a step then loads each site.
struct Shape {
  Index depth;
  std::array<Index, 2> pairs;
  double traffic;
};

/// `room` is the area, in grains of axes 0 and 1, that the cache holds.
std::optional<Shape> fit(const std::array<Axis, 2>& axes, Index depth, double room, int threads) {
  const auto& [swept, across] = axes;
  const Index planes =
      swept.most_pairs(depth) == 0 ? swept.extent : (swept.slope * (depth + 1)) + 1;
  const double width = room / static_cast<double>(planes);
  const auto grains = static_cast<double>(across.grains());

  Index columns = 0;
  if (width < grains) {
    if (2 * width * static_cast<double>(across.most_pairs(depth)) < grains) {
      return std::nullopt;
    }
    columns = static_cast<Index>(std::ceil(grains / (2 * width)));
  }

  // Threads want several tiles each, and a multiple of their number so that none waits at the end.
  const Index wanted = threads == 1 ? 1 : kTilesPerThread * threads;
  Index bands = divide_up(wanted, pieces(columns));
  while (bands * pieces(columns) % threads != 0 && bands * pieces(columns) < 3 * wanted) {
    ++bands;
  }
  bands = std::min(bands, swept.most_pairs(depth));
  if (pieces(bands) * pieces(columns) < threads) {
    columns = std::min(divide_up(wanted, pieces(bands)), across.most_pairs(depth));
  }
  if (pieces(bands) * pieces(columns) < threads) {
    return std::nullopt;
  }

  Shape shape{depth, {bands, columns}, 1 / static_cast<double>(depth)};
  for (int a = 0; a < 2; ++a) {
    const Index reloaded = 2 * shape.pairs[a] * axes[a].slope * depth;
    shape.traffic *= 1 + (static_cast<double>(reloaded) /
                          static_cast<double>(std::max<Index>(axes[a].grains(), 1)));
  }
  return shape;
}

}  // namespace

std::optional<Tiling> plan_tiling(const Lattice& lattice, const Site& reach, Index components,
                                  int threads, Index cache_bytes, Index deepest) {
  const Index grain = lattice.row_axis() == 1 ? lattice.line() : 1;
  const std::array<Axis, 2> axes{
      Axis{lattice.extents()[0], 1, reach[0]},
      Axis{lattice.extents()[1], grain, divide_up(reach[1], grain)},
  };
  auto grain_bytes = static_cast<double>(components * grain * lattice.number_bytes());
  for (int axis = 2; axis < lattice.axes(); ++axis) {
    grain_bytes *=
        static_cast<double>(axis == lattice.row_axis() ? lattice.pitch() : lattice.extents()[axis]);
  }
  const double room = kCacheShare * static_cast<double>(cache_bytes) / grain_bytes;
  if (static_cast<double>(axes[0].extent) * static_cast<double>(divide_up(axes[1].extent, grain)) <=
      room * threads) {
    return std::nullopt;
  }

  std::optional<Shape> best;
  for (const Index depth : kDepths) {
    const std::optional<Shape> shape = fit(axes, depth, room, threads);
    if (shape && depth <= deepest && shape->traffic < (best ? best->traffic : 1.0)) {
      best = shape;
    }
  }
  if (!best) {
    return std::nullopt;
  }

  Tiling tiling{best->depth, best->pairs[0] > 0 ? std::optional(reach[0]) : std::nullopt, {}};
  const auto bands = split(axes[0], best->pairs[0], best->depth, false);
  const auto columns = split(axes[1], best->pairs[1], best->depth, true);
  for (int i = 0; i < 2; ++i) {
    for (int j = 0; j < 2; ++j) {
      for (const Trapezoid& band : bands[i]) {
        for (const Trapezoid& column : columns[j]) {
          tiling.phases[i + j].push_back({band, column});
        }
      }
    }
  }
  return tiling;
}

}  // namespace cupcap::stencil
