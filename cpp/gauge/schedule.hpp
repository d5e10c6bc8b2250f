#pragma once

#include <cstdint>
#include <vector>

#include "gauge/lanes.hpp"
#include "gauge/plan.hpp"

namespace cupcap::gauge {

/// One call of a kernel. Rows are given by where they start in a thread's memory.
struct Action {
  enum class Kind : std::uint8_t { kGather, kRotate, kSum, kProject, kScatter };

  Kind kind;
  int shelf;
  Index slice;  ///< counted from the one that is being delivered
  Index cell;
  Index row;
  Index operand = 0;  ///< the row to rotate, that of the links to project at, or a sum's first term
  Index step = 0;     ///< of a rotation
};

/// The actions that deliver each slice of any tile. A row is gathered or computed when a term first
/// asks for it, and stays on its shelf until the same cell of a later slice takes its place.
class Schedule {
 public:
  Schedule(const Plan& plan, bool projects);

  [[nodiscard]] const std::vector<Action>& actions(Index slice) const;
  [[nodiscard]] const std::vector<LaneTerm>& terms() const { return terms_; }
  [[nodiscard]] Index most_actions() const;
  /// A row that holds nothing from one action to the next.
  [[nodiscard]] Index scratch() const { return spare(1); }
  /// The reals of a thread's memory.
  [[nodiscard]] Index room() const { return spare(kSpareRows); }

 private:
  /// The result, the scratch, and one for each operand that a sum may read along the row.
  static constexpr Index kSpareRows = 2 + kMaxAxes + 2;

  [[nodiscard]] Index spare(Index row) const { return plan_.reals + (row * plan_.row_size); }
  void deliver(int shelf, Index cell, bool projects);
  Index fetch(int shelf, Index slice, Index cell);
  void fill(Index row, int shelf, Index slice, Index cell);

  const Plan& plan_;
  /// After the last of these, the last two take turns.
  std::vector<std::vector<Action>> slices_;
  std::vector<LaneTerm> terms_;
  std::vector<Index> held_;  ///< the slice in each slot, counted as those of actions are
};

}  // namespace cupcap::gauge
