#pragma once

#include <limits>
#include <vector>

#include "gauge/plan.hpp"
#include "gauge/schedule.hpp"

namespace cupcap::gauge {

/// Where the rows of one slice of one tile lie in their cochains.
class Locator {
 public:
  Locator(const Grid& grid, const Plan& plan);

  void enter_tile(Index tile);
  void enter_slice(Index slice);

  [[nodiscard]] const Tiles::Box& box() const { return box_; }
  /// Where the rows start on the lane axis, and where each of their values lies on it.
  [[nodiscard]] Index start() const { return start_; }
  [[nodiscard]] const std::vector<Index>& along() const { return along_; }

  /// The face of an action's row that lies at 0 on the lane axis. It is negative if the row is
  /// outside the grid, or is one of the result and outside the tile.
  [[nodiscard]] Index face(const Action& action) const {
    return by_cell_[(action.shelf * cells_) + action.cell] +
           by_slice_[(action.shelf * slices_) + before_ + action.slice];
  }

 private:
  /// Stays negative in a sum over the axes.
  static constexpr Index kOutside = std::numeric_limits<Index>::min() / (kMaxAxes + 2);

  [[nodiscard]] Index position(int axis, Index x) const;
  [[nodiscard]] Index offset(const Block& block, int axis, Index step) const;

  const Grid& grid_;
  const Plan& plan_;
  Index cells_;
  Index before_;
  Index slices_;  ///< within reach of one
  Tiles::Box box_{};
  Index start_ = 0;
  std::vector<Index> along_;
  std::vector<Index> by_cell_;
  std::vector<Index> by_slice_;
};

}  // namespace cupcap::gauge
