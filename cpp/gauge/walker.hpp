#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <optional>
#include <vector>

#include "gauge/group.hpp"
#include "gauge/lanes.hpp"
#include "gauge/locator.hpp"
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
        shape_{length_ / kernels_.lanes, operands.a.type.rows, operands.a.type.columns,
               operands.a.type.complex},
        memory_(memory),
        locator_(grid, plan),
        sources_(length_),
        targets_(length_),
        zeros_(plan.row_size / length_),
        transfers_(schedule.most_actions()) {}

  void walk(Index tile) {
    locator_.enter_tile(tile);
    for (Index slice = 0; slice < locator_.box().size[plan_.tiles.march_axis()]; ++slice) {
      const std::vector<Action>& actions = schedule_.actions(slice);
      locator_.enter_slice(slice);
      foresee(actions);
      for (const Action& action : actions) {
        run(action);
      }
    }
  }

 private:
  /// How many transfers ahead memory is asked for.
  static constexpr Index kLookahead = 8;

  [[nodiscard]] const Real* source(const Shelf& shelf) const {
    return (shelf.origin == Origin::kLinks ? operands_.links : operands_.a).data.data();
  }

  /// Lists the memory that the slice reads and writes, where its rows are stretches of it.
  void foresee(const std::vector<Action>& actions) {
    Stretch* next = transfers_.data();
    for (const Action& action : actions) {
      if (action.kind == Action::Kind::kGather || action.kind == Action::Kind::kScatter) {
        const Shelf& shelf = plan_.shelves[action.shelf];
        const Index face = locator_.face(action);
        const Index begin = std::max<Index>(locator_.start(), 0);
        const Index faces =
            std::min(locator_.start() + length_, shelf.block->extent[lane_axis_]) - begin;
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
    forecast_.end = due_ + std::min<Index>(kLookahead, last_ - due_);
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
    const Index face = locator_.face(action);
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
    const Index first =
        std::clamp<Index>(begin - locator_.start() + lanes - 1, 0, length_) & -lanes;
    const Index last = std::clamp<Index>(end - locator_.start(), 0, length_) & -lanes;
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
      kernels_.gather_stretch(row + (i * width), values + ((locator_.start() + i) * width),
                              bundles(j - i), width);
    };
    in_parts(*shelf.block, 0, extent, stretch, [&](Index i, Index j) {
      std::transform(
          locator_.along().begin() + i, locator_.along().begin() + j, sources_.begin(),
          [&](Index x) { return 0 <= x && x < extent ? values + (x * stride) : zeros_.data(); });
      kernels_.gather(row + (i * width), sources_.data(), bundles(j - i), width);
    });
  }

  void scatter(const Real* row, const Shelf& shelf, Real* values) {
    const Index width = shelf.width;
    const Index begin = locator_.box().begin[lane_axis_];
    const Index end =
        std::min(begin + locator_.box().size[lane_axis_], shelf.block->extent[lane_axis_]);
    const Index stride = shelf.block->stride[lane_axis_] * width;
    Real* nowhere = memory_ + schedule_.scratch();
    const auto stretch = [&](Index i, Index j) {
      kernels_.scatter_stretch(row + (i * width), values + ((locator_.start() + i) * width),
                               bundles(j - i), width);
    };
    in_parts(*shelf.block, begin, end, stretch, [&](Index i, Index j) {
      std::generate_n(targets_.begin(), j - i, [&, x = locator_.start() + i - 1]() mutable {
        ++x;
        return begin <= x && x < end ? values + (x * stride) : nowhere;
      });
      kernels_.scatter(row + (i * width), targets_.data(), bundles(j - i), width);
    });
  }

  void sum(Real* row, const Shelf& shelf, const LaneTerm* terms) {
    kernels_.sum({row, memory_, terms, std::ssize(shelf.terms), shelf.starred, shape_, forecast_});
    if (shelf.slices > 0 && !grid_.periodic(lane_axis_)) {
      clear_lane(row, shelf.width, -1 - locator_.start());
      clear_lane(row, shelf.width, shelf.block->extent[lane_axis_] - locator_.start());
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
  RowShape shape_;
  Real* memory_;

  Locator locator_;
  std::vector<const Real*> sources_;
  std::vector<Real*> targets_;
  std::vector<Real> zeros_;

  std::vector<Stretch> transfers_;
  const Stretch* due_ = nullptr;
  const Stretch* last_ = nullptr;
  Forecast forecast_{};
};

}  // namespace cupcap::gauge
