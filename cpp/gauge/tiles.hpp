#pragma once

#include <vector>

#include "topology/grid.hpp"

namespace cupcap::gauge {

/// How many vertices before and after its own a result depends on, along any axis.
struct Reach {
  Index before = 0;
  Index after = 0;
};

/// The vertices of a grid, cut into boxes: the units of work of a thread.
///
/// Rows lie along the lane axis. A box is walked slice by slice along the march axis, and a slice
/// has few enough rows for the cache. With those within reach, they are numbered as cells.
class Tiles {
 public:
  struct Box {
    Point begin;
    Point size;
  };

  /// `lanes` values of `value_bytes` fill a bundle, and each cell keeps `rows_per_cell` rows.
  Tiles(const Grid& grid, Reach reach, Index lanes, Index value_bytes, Index rows_per_cell,
        int threads);

  [[nodiscard]] Index count() const;
  [[nodiscard]] Box box(Index tile) const;

  [[nodiscard]] int lane_axis() const { return lane_axis_; }
  /// On a line, this is a second axis with one vertex.
  [[nodiscard]] int march_axis() const { return lane_axis_ == 0 ? 1 : 0; }
  [[nodiscard]] bool across(int axis) const { return axis != lane_axis_ && axis != march_axis(); }
  /// The values in a row, and how many of them lie before the box.
  [[nodiscard]] Index row_length() const { return row_.length; }
  [[nodiscard]] Index row_margin() const { return row_.margin; }

  /// For each cell, the step to it from the first vertex of the slice.
  [[nodiscard]] const std::vector<Point>& cells() const { return cells_; }
  /// Whether a cell belongs to a box of this size.
  [[nodiscard]] bool inside(Index cell, const Point& size) const;
  /// By how much a step changes the number of a cell.
  [[nodiscard]] Index cell_step(const Point& step) const;

 private:
  struct Row {
    Index length;
    Index margin;
    Index useful;
  };

  static Row cut(Index extent, bool periodic, Reach reach, Index lanes, Index longest);
  void choose_rows(const Grid& grid, Reach reach, Index lanes, Index value_bytes);
  void choose_slices(Reach reach, Index most_cells);
  void number_cells(Reach reach);

  int dim_;
  Point extent_;
  Point size_{};
  Point cell_stride_{};
  int lane_axis_ = 0;
  Row row_{};
  std::vector<Point> cells_;
};

}  // namespace cupcap::gauge
