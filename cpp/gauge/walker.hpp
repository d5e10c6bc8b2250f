#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <optional>
#include <vector>

#include "gauge/group.hpp"
#include "gauge/lanes.hpp"
#include "gauge/plan.hpp"
#include "gauge/schedule.hpp"

namespace cupcap::gauge {

template <typename Real>
struct ChainOperands {
  std::optional<Family> group;
  InputOf<Real> a;
  InputOf<Real> links;
  OutputOf<Real> out;
};

/// Runs a schedule on one tile after another, for one thread. Faces outside the grid hold 0.
template <typename Real>
class alignas(64) Walker {
 public:
  /// `memory` has the schedule's room, and is aligned as registers are.
  Walker(const Grid& grid, const Plan& plan, const Schedule& schedule,
         const ChainOperands<Real>& operands, Real* memory)
      : grid_(grid),
        plan_(plan),
        schedule_(schedule),
        operands_(operands),
        kernels_(lane_kernels<Real>()),
        lane_axis_(plan.tiles.lane_axis()),
        length_(plan.tiles.row_length()),
        cells_(std::ssize(plan.tiles.cells())),
        shape_{length_ / kernels_.lanes, operands.a.type.rows, operands.a.type.columns,
               operands.a.type.complex},
        memory_(memory),
        across_(plan.shelves.size() * cells_),
        along_(length_),
        sources_(length_),
        targets_(length_),
        zeros_(plan.row_size / length_),
        transfers_(schedule.most_actions()) {}

  void walk(Index tile) {
    box_ = plan_.tiles.box(tile);
    start_ = box_.begin[lane_axis_] - plan_.tiles.row_margin();
    for (Index i = 0; i < length_; ++i) {
      along_[i] = wrapped(lane_axis_, i == 0 ? start_ : along_[i - 1] + 1);
    }
    for (int shelf = 0; shelf < std::ssize(plan_.shelves); ++shelf) {
      for (Index cell = 0; cell < cells_; ++cell) {
        across_[(shelf * cells_) + cell] = locate_across(shelf, cell);
      }
    }
    for (slice_ = 0; slice_ < box_.size[plan_.tiles.march_axis()]; ++slice_) {
      const std::vector<Action>& actions = schedule_.actions(slice_);
      foresee(actions);
      for (const Action& action : actions) {
        run(action);
      }
    }
  }

 private:
  /// How many transfers ahead memory is asked for.
  static constexpr Index kLookahead = 12;

  [[nodiscard]] Index wrapped(int axis, Index x) const {
    const Index period = grid_.cells(axis);
    const bool outside = (x < 0 || x >= period) && grid_.periodic(axis);
    return outside ? ((x % period) + period) % period : x;
  }

  /// Moves a face from 0 to x on an axis. The number −1 stands for one outside the grid.
  [[nodiscard]] Index moved(Index face, const Block& block, int axis, Index x) const {
    x = wrapped(axis, x);
    return face < 0 || x < 0 || x >= block.extent[axis] ? -1 : face + (x * block.stride[axis]);
  }

  /// The face of a cell that lies at 0 on the lane and march axes.
  [[nodiscard]] Index locate_across(int shelf, Index cell) const {
    if (shelf >= plan_.first_result && !plan_.tiles.inside(cell, box_.size)) {
      return -1;
    }
    const Block& block = *plan_.shelves[shelf].block;
    Index face = block.first;
    for (int axis = 0; axis < grid_.dim(); ++axis) {
      if (plan_.tiles.across(axis)) {
        face = moved(face, block, axis, box_.begin[axis] + plan_.tiles.cells()[cell][axis]);
      }
    }
    return face;
  }

  /// The face of an action's row that lies at 0 on the lane axis.
  [[nodiscard]] Index locate(const Action& action) const {
    const Index face = across_[(action.shelf * cells_) + action.cell];
    const int axis = plan_.tiles.march_axis();
    return axis == grid_.dim() ? face
                               : moved(face, *plan_.shelves[action.shelf].block, axis,
                                       box_.begin[axis] + slice_ + action.slice);
  }

  [[nodiscard]] const Real* source(const Shelf& shelf) const {
    return (shelf.origin == Origin::kLinks ? operands_.links : operands_.a).data.data();
  }

  /// Lists the memory that the slice reads and writes, where its rows are stretches of it.
  void foresee(const std::vector<Action>& actions) {
    Stretch* next = transfers_.data();
    for (const Action& action : actions) {
      if (action.kind == Action::Kind::kGather || action.kind == Action::Kind::kScatter) {
        const Shelf& shelf = plan_.shelves[action.shelf];
        const Index face = locate(action);
        const Index begin = std::max<Index>(start_, 0);
        const Index faces = std::min(start_ + length_, shelf.block->extent[lane_axis_]) - begin;
        const Real* data =
            action.kind == Action::Kind::kGather ? source(shelf) : operands_.out.data.data();
        *next++ =
            face < 0 || faces <= 0 || shelf.block->stride[lane_axis_] != 1
                ? Stretch{}
                : Stretch{reinterpret_cast<const char*>(data + ((face + begin) * shelf.width)),
                          faces * shelf.width * Index{sizeof(Real)}};
      }
    }
    due_ = transfers_.data();
    last_ = next;
    forecast_ = {due_, due_, 0};
  }

  /// Moves the forecast past a transfer that happens now.
  void transfer() {
    ++due_;
    forecast_.end = due_ + std::min(kLookahead, last_ - due_);
    if (forecast_.next < due_) {
      forecast_.next = due_;
      forecast_.asked = 0;
    }
  }

  void run(const Action& action) {
    const Shelf& shelf = plan_.shelves[action.shelf];
    Real* row = memory_ + action.row;
    if (action.kind == Action::Kind::kRotate) {
      kernels_.rotate(row, memory_ + action.operand, action.step, shape_.bundles, shelf.width);
      return;
    }
    if (action.kind == Action::Kind::kGather || action.kind == Action::Kind::kScatter) {
      transfer();
    }
    const Index face = locate(action);
    if (face < 0) {
      std::fill_n(row, action.shelf < plan_.first_result ? length_ * shelf.width : 0, Real{0});
    } else if (action.kind == Action::Kind::kGather) {
      gather(row, shelf, source(shelf) + (face * shelf.width));
    } else if (action.kind == Action::Kind::kSum) {
      sum(row, shelf, schedule_.terms().data() + action.operand);
    } else if (action.kind == Action::Kind::kProject) {
      project(action.row, action.operand);
    } else {
      scatter(row, shelf, operands_.out.data.data() + (face * shelf.width));
    }
  }

  /// Calls stretch(i, j) for the whole bundles whose values follow each other in a cochain between
  /// `begin` and `end` on the lane axis, and scattered(i, j) for the others. i and j bound
  /// positions.
  template <typename Whole, typename Scattered>
  void in_parts(const Block& block, Index begin, Index end, Whole stretch,
                Scattered scattered) const {
    const Index lanes = kernels_.lanes;
    const Index first = std::clamp<Index>(begin - start_ + lanes - 1, 0, length_) & -lanes;
    const Index last = std::clamp<Index>(end - start_, 0, length_) & -lanes;
    if (block.stride[lane_axis_] != 1 || first >= last) {
      scattered(0, length_);
      return;
    }
    if (first > 0) {
      scattered(0, first);
    }
    stretch(first, last);
    if (last < length_) {
      scattered(last, length_);
    }
  }

  [[nodiscard]] Index bundles(Index values) const {
    return values >> std::countr_zero(static_cast<std::size_t>(kernels_.lanes));
  }

  void gather(Real* row, const Shelf& shelf, const Real* values) {
    const Index width = shelf.width;
    const Index extent = shelf.block->extent[lane_axis_];
    const Index stride = shelf.block->stride[lane_axis_] * width;
    const auto stretch = [&](Index i, Index j) {
      kernels_.gather_stretch(row + (i * width), values + ((start_ + i) * width), bundles(j - i),
                              width);
    };
    in_parts(*shelf.block, 0, extent, stretch, [&](Index i, Index j) {
      std::transform(along_.begin() + i, along_.begin() + j, sources_.begin(), [&](Index x) {
        return 0 <= x && x < extent ? values + (x * stride) : zeros_.data();
      });
      kernels_.gather(row + (i * width), sources_.data(), bundles(j - i), width);
    });
  }

  void scatter(const Real* row, const Shelf& shelf, Real* values) {
    const Index width = shelf.width;
    const Index begin = box_.begin[lane_axis_];
    const Index end = std::min(begin + box_.size[lane_axis_], shelf.block->extent[lane_axis_]);
    const Index stride = shelf.block->stride[lane_axis_] * width;
    Real* nowhere = memory_ + schedule_.scratch();
    const auto stretch = [&](Index i, Index j) {
      kernels_.scatter_stretch(row + (i * width), values + ((start_ + i) * width), bundles(j - i),
                               width);
    };
    in_parts(*shelf.block, begin, end, stretch, [&](Index i, Index j) {
      std::generate_n(targets_.begin(), j - i, [&, x = start_ + i - 1]() mutable {
        ++x;
        return begin <= x && x < end ? values + (x * stride) : nowhere;
      });
      kernels_.scatter(row + (i * width), targets_.data(), bundles(j - i), width);
    });
  }

  void sum(Real* row, const Shelf& shelf, const LaneTerm* terms) {
    kernels_.sum({row, memory_, terms, std::ssize(shelf.terms), shelf.starred, shape_, forecast_});
    if (shelf.slices > 0 && !grid_.periodic(lane_axis_)) {
      clear_lane(row, shelf.width, -1 - start_);
      clear_lane(row, shelf.width, shelf.block->extent[lane_axis_] - start_);
    }
  }

  /// Zeroes the value at position i, if the row has one.
  void clear_lane(Real* row, Index width, Index i) const {
    if (0 <= i && i < length_) {
      const Index lane = i & (kernels_.lanes - 1);
      Real* value = row + ((i - lane) * width) + lane;
      for (Index entry = 0; entry < width; ++entry) {
        value[entry * kernels_.lanes] = 0;
      }
    }
  }

  /// a ← π(a U*) U.
  void project(Index a, Index links) {
    Real* x = memory_ + schedule_.scratch();
    LaneTerm term{Side::kRight, 1, a, links};
    kernels_.sum({x, memory_, &term, 1, true, shape_, forecast_});
    kernels_.to_algebra(x, operands_.group == Family::kSpecialUnitary,
                        operands_.group == Family::kSpecialOrthogonal, shape_);
    term.value = schedule_.scratch();
    kernels_.sum({memory_ + a, memory_, &term, 1, false, shape_, forecast_});
  }

  const Grid& grid_;
  const Plan& plan_;
  const Schedule& schedule_;
  ChainOperands<Real> operands_;
  const LaneKernels<Real>& kernels_;
  int lane_axis_;
  Index length_;
  Index cells_;
  RowShape shape_;
  Real* memory_;

  Tiles::Box box_{};
  Index start_ = 0;  ///< of the rows on the lane axis
  Index slice_ = 0;
  std::vector<Index> across_;  ///< by shelf and cell
  std::vector<Index> along_;   ///< where each lane of a row lies on the lane axis
  std::vector<const Real*> sources_;
  std::vector<Real*> targets_;
  std::vector<Real> zeros_;

  std::vector<Stretch> transfers_;
  const Stretch* due_ = nullptr;
  const Stretch* last_ = nullptr;
  Forecast forecast_{};
};

}  // namespace cupcap::gauge
