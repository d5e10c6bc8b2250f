#include "stencil/points.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace cupcap::stencil {

Points::Points(const Slab& like, std::span<const Index> places)
    : lattice_(like.lattice()), components_(like.components()) {
  const int axes = lattice_.axes();
  if (std::ssize(places) % (axes + 1) != 0 || !suit(like)) {
    throw std::invalid_argument("points need a full slab, and a component and a site each");
  }
  for (Index column = 0; column < std::ssize(places) / (axes + 1); ++column) {
    const auto place = places.subspan(column * (axes + 1), axes + 1);
    Site site{};
    bool inside = Range{0, components_}.contains(place[0]);
    for (int axis = 0; axis < axes; ++axis) {
      site[axis] = place[axis + 1];
      inside = inside && Range{0, like.extent(axis)}.contains(site[axis]);
    }
    if (!inside) {
      throw std::invalid_argument("each point must be a component and a site of the slab");
    }
    const Index line = (site[0] * like.extent(1)) + site[1];
    points_.push_back({line, like.offset(place[0], site), site[axes - 1], column});
  }
  std::ranges::stable_sort(points_, {}, &Point::line);
}

bool Points::suit(const Slab& slab) const {
  return slab.lattice() == lattice_ && slab.components() == components_ && slab.is_full();
}

std::span<const Points::Point> Points::in_plane(Index plane, Range across) const {
  const Index first = plane * lattice_.extents()[1];
  const auto begin = std::ranges::lower_bound(points_, first + across.lo, {}, &Point::line);
  return {begin,
          std::ranges::lower_bound(begin, points_.end(), first + across.hi, {}, &Point::line)};
}

bool Points::add(const Slab& slab, const Box& box, const double* row) const {
  bool finite = true;
  for (Index plane = box[0].lo; plane < box[0].hi; ++plane) {
    for (const Point& point : in_plane(plane, box[1])) {
      lattice_.with_real([&]<typename Real>(Real) {
        Real* value = slab.origin<Real>() + point.offset;
        *value = static_cast<Real>(*value + row[point.column]);
        finite = finite && std::isfinite(*value);
        if (lattice_.periodic().back()) {
          mirror(value - point.cell, lattice_.extents().back(), {point.cell, point.cell + 1});
        }
      });
    }
  }
  return finite;
}

void Points::read(const Slab& slab, const Box& box, double* row) const {
  for (Index plane = box[0].lo; plane < box[0].hi; ++plane) {
    for (const Point& point : in_plane(plane, box[1])) {
      row[point.column] = lattice_.with_real(
          [&]<typename Real>(Real) -> double { return slab.origin<Real>()[point.offset]; });
    }
  }
}

}  // namespace cupcap::stencil
