#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "gauge/step.hpp"
#include "gauge/tiles.hpp"
#include "topology/grid.hpp"

namespace cupcap::gauge {

/// A row near the one being computed.
struct Read {
  int shelf;
  Index slice;  ///< the step along the march axis
  Index cell;   ///< that across the slice
  Index lane;   ///< that along the row
};

struct RowTerm {
  Side side;
  double weight;
  Read value;
  Read link;
};

enum class Origin : std::uint8_t { kLinks, kArgument, kStep };

/// One block of one cochain of a chain, and where a thread keeps its rows.
struct Shelf {
  Origin origin;
  const Block* block;
  Index width;  ///< the reals in a value
  bool starred = false;
  std::vector<RowTerm> terms;
  Index slices = 0;  ///< kept at a time: 1, 2 if rows are read across slices, or 0 for the result
  Index first_slot = 0;
  Index first_real = 0;
};

/// What a chain of steps does on each row of a grid. The links' shelves come first, by axis, and
/// the result's last.
struct Plan {
  /// For an argument of this degree and type, which is the links themselves if a curvature comes
  /// first. Throws std::invalid_argument if a step does not fit.
  Plan(const Grid& grid, std::span<const Step> steps, int degree, ValueType type, Index lanes,
       Index real_bytes);

  int threads;
  Reach reach;
  Tiles tiles;
  Index row_size;  ///< the reals in the largest row
  std::vector<Shelf> shelves;
  int first_result = 0;
  Index slots = 0;
  Index reals = 0;

 private:
  void add_step(const Grid& grid, const Step& step, int degree, int first_value);
};

}  // namespace cupcap::gauge
