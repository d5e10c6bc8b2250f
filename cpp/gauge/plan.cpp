#include "gauge/plan.hpp"

#include <algorithm>
#include <utility>

#include "runtime/threads.hpp"

namespace cupcap::gauge {
namespace {

/// A coboundary reads forwards. A boundary reads values backwards, and links both ways.
Reach reach_of(std::span<const Step> steps) {
  Reach values;
  Index links_after = 0;
  for (Index i = std::ssize(steps) - 1; i >= 0; --i) {
    links_after = values.after + 1;
    ++(steps[i].starred() ? values.before : values.after);
  }
  return {values.before, links_after};
}

/// About how many blocks are kept for each cell, times the slices of each.
Index rows_per_cell(const Grid& grid, std::span<const Step> steps, int degree) {
  Index blocks = grid.dim();
  for (const Step& step : steps) {
    blocks += step.op == Operator::kCurvature ? 0 : std::ssize(grid.axis_sets(degree));
    degree = step.degree(degree);
  }
  return 2 * blocks;
}

Index link_width(ValueType type) {
  return ValueType{type.columns, type.columns, type.complex}.width();
}

int position(const Grid& grid, int degree, Axes axes) {
  const std::vector<Axes> blocks = grid.axis_sets(degree);
  return static_cast<int>(std::ranges::find(blocks, axes) - blocks.begin());
}

}  // namespace

Plan::Plan(const Grid& grid, std::span<const Step> steps, int degree, ValueType type, Index lanes,
           Index real_bytes)
    : threads(threads_for(grid.count(1) * type.width() * type.columns * (1 + std::ssize(steps)))),
      reach(reach_of(steps)),
      tiles(grid, reach, lanes, std::max(type.width(), link_width(type)) * real_bytes,
            rows_per_cell(grid, steps, degree), threads),
      row_size(tiles.row_length() * std::max(type.width(), link_width(type))) {
  const auto add_cochain = [&](Origin origin, int k, Index width) {
    first_result = static_cast<int>(shelves.size());
    for (const Axes axes : grid.axis_sets(k)) {
      shelves.push_back(
          {.origin = origin, .block = &grid.block(axes), .width = width, .terms = {}});
    }
  };
  add_cochain(Origin::kLinks, 1, link_width(type));
  if (steps.empty() || steps.front().op != Operator::kCurvature) {
    add_cochain(Origin::kArgument, degree, type.width());
  }
  for (const Step& step : steps) {
    step.require_fit(type, std::ssize(grid.axis_sets(degree)));
    const int first_value = first_result;
    add_cochain(Origin::kStep, step.degree(degree), type.width());
    add_step(grid, step, degree, first_value);
    degree = step.degree(degree);
  }
  for (Shelf& shelf : shelves) {
    // A projection reads links that no step may have read.
    shelf.slices = std::max<Index>(shelf.slices, shelf.origin == Origin::kLinks ? 1 : 0);
    const Index rows = shelf.slices * std::ssize(tiles.cells());
    shelf.first_slot = std::exchange(slots, slots + rows);
    shelf.first_real = std::exchange(reals, reals + (rows * tiles.row_length() * shelf.width));
  }
}

void Plan::add_step(const Grid& grid, const Step& step, int degree, int first_value) {
  const auto read = [&](int shelf, const Point& offset) {
    const Index slice = offset[tiles.march_axis()];
    shelves[shelf].slices = std::max<Index>(shelves[shelf].slices, slice == 0 ? 1 : 2);
    return Read{shelf, slice, tiles.cell_step(offset), offset[tiles.lane_axis()]};
  };
  for (const StepTerm& term : step.terms(grid, degree)) {
    const Neighbor& value = term.factors[0];
    const Neighbor& link = term.factors[1];
    Shelf& result = shelves[first_result + position(grid, step.degree(degree), term.result)];
    result.starred = step.starred();
    result.terms.push_back({term.side, term.weight,
                            read(first_value + position(grid, degree, value.axes), value.offset),
                            read(position(grid, 1, link.axes), link.offset)});
  }
}

}  // namespace cupcap::gauge
