#pragma once

#include <span>
#include <vector>

#include "stencil/slab.hpp"

namespace cupcap::stencil {

/// A few values of a time level, each with its own column in a row of numbers.
class Points {
 public:
  /// `places` holds, for each column in turn, a component and then a site of the slab.
  Points(const Slab& like, std::span<const Index> places);

  [[nodiscard]] Index size() const { return std::ssize(points_); }
  /// Whether the slab is laid out like the one that the points were made for.
  [[nodiscard]] bool suit(const Slab& slab) const;

  /// Adds the row's numbers to the points in the box, and tells whether the sums are finite. Here
  /// and below, only the box's first two axes count.
  bool add(const Slab& slab, const Box& box, const double* row) const;
  /// Copies the points in the box to the row.
  void read(const Slab& slab, const Box& box, double* row) const;

 private:
  struct Point {
    Index line;    ///< the coordinates on axes 0 and 1, as one number in C order
    Index offset;  ///< from the slab's origin
    Index cell;    ///< the coordinate on the row axis
    Index column;
  };

  [[nodiscard]] std::span<const Point> in_plane(Index plane, Range across) const;

  Lattice lattice_;
  Index components_;
  /// In the order of their lines.
  std::vector<Point> points_;
};

/// A row of numbers for each step, one after another, with a column for each point.
struct Series {
  const Points* points;
  std::span<double> rows;

  [[nodiscard]] double* row(Index step) const { return rows.data() + (step * points->size()); }
};

}  // namespace cupcap::stencil
