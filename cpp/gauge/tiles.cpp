#include "gauge/tiles.hpp"

#include <algorithm>
#include <numeric>

#include "runtime/caches.hpp"

namespace cupcap::gauge {
namespace {

/// Below 1 MiB a tile would be mostly halo, which costs more than the next cache does.
Index cache_bytes() { return std::clamp<Index>(core_cache_bytes(), 1U << 20U, 4U << 20U); }

}  // namespace

Tiles::Tiles(const Grid& grid, Reach reach, Index lanes, Index value_bytes, Index rows_per_cell,
             int threads)
    : dim_(std::max(grid.dim(), 2)), extent_(grid.block(0).extent) {
  extent_[1] = std::max<Index>(extent_[1], 1);
  size_.fill(1);
  choose_rows(grid, reach, lanes, value_bytes);
  // Only the cells that a result needs are ever touched, which is about three in five.
  choose_slices(reach, 5 * cache_bytes() / (3 * rows_per_cell * row_.length * value_bytes));
  number_cells(reach);
  // Each box starts with an empty cache, so the march is cut only to give all threads work.
  const Index march = extent_[march_axis()];
  size_[march_axis()] = march;
  size_[march_axis()] = divide_up(march, divide_up(threads == 1 ? 1 : Index{4} * threads, count()));
}

Index Tiles::count() const {
  Index tiles = 1;
  for (int axis = 0; axis < dim_; ++axis) {
    tiles *= divide_up(extent_[axis], size_[axis]);
  }
  return tiles;
}

Tiles::Box Tiles::box(Index tile) const {
  Box box{};
  for (int axis = dim_ - 1; axis >= 0; --axis) {
    const Index along = divide_up(extent_[axis], size_[axis]);
    box.begin[axis] = tile % along * size_[axis];
    box.size[axis] = std::min(size_[axis], extent_[axis] - box.begin[axis]);
    tile /= along;
  }
  return box;
}

bool Tiles::inside(Index cell, const Point& size) const {
  return std::equal(size.begin(), size.begin() + dim_, cells_[cell].begin(),
                    [](Index end, Index x) { return 0 <= x && x < end; });
}

Index Tiles::cell_step(const Point& step) const {
  return std::inner_product(step.begin(), step.end(), cell_stride_.begin(), Index{0});
}

/// A row closes into a ring. Unless that is the axis's own, its ends are computed and dropped.
Tiles::Row Tiles::cut(Index extent, bool periodic, Reach reach, Index lanes, Index longest) {
  const auto whole = [&](Index length) { return divide_up(length, lanes) * lanes; };
  if (periodic && extent <= longest && whole(extent) % extent == 0) {
    return {whole(extent), 0, extent};
  }
  const Index ends = reach.before + reach.after;
  const Index length =
      whole(divide_up(extent, divide_up(extent, whole(longest + ends) - ends)) + ends);
  return {length, reach.before, length - ends};
}

void Tiles::choose_rows(const Grid& grid, Reach reach, Index lanes, Index value_bytes) {
  const Index longest = std::max<Index>(24, 4608 / value_bytes);
  double best = 0;
  for (int axis = grid.dim() - 1; axis >= 0; --axis) {
    const Row row = cut(extent_[axis], grid.periodic(axis), reach, lanes, longest);
    const double filled = static_cast<double>(extent_[axis]) /
                          static_cast<double>(divide_up(extent_[axis], row.useful) * row.length);
    // Values lie next to each other along the last axis, which is worth some idle lanes.
    if (filled > 1.5 * best) {
      best = filled;
      lane_axis_ = axis;
      row_ = row;
    }
  }
  size_[lane_axis_] = row_.useful;
}

/// Halves the longest side of a slice until it fits.
void Tiles::choose_slices(Reach reach, Index most_cells) {
  Point parts{};
  parts.fill(1);
  while (true) {
    Index cells = 1;
    int longest = -1;
    for (int axis = 0; axis < dim_; ++axis) {
      if (across(axis)) {
        size_[axis] = divide_up(extent_[axis], parts[axis]);
        cells *= size_[axis] + reach.before + reach.after;
        longest = longest < 0 || size_[axis] > size_[longest] ? axis : longest;
      }
    }
    // Below two, the cells within reach would cost more than the cache saves.
    if (longest < 0 || cells <= most_cells || size_[longest] <= 2) {
      return;
    }
    parts[longest] *= 2;
  }
}

void Tiles::number_cells(Reach reach) {
  cells_.assign(1, Point{});
  for (int axis = dim_ - 1; axis >= 0; --axis) {
    if (!across(axis)) {
      continue;
    }
    cell_stride_[axis] = std::ssize(cells_);
    std::vector<Point> wider;
    for (Index x = -reach.before; x < size_[axis] + reach.after; ++x) {
      for (Point cell : cells_) {
        cell[axis] = x;
        wider.push_back(cell);
      }
    }
    cells_ = std::move(wider);
  }
}

}  // namespace cupcap::gauge
