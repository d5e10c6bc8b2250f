#include "gauge/schedule.hpp"

#include <algorithm>
#include <limits>

namespace cupcap::gauge {
namespace {

constexpr Index kNothing = std::numeric_limits<Index>::min();

}  // namespace

Schedule::Schedule(const Plan& plan, bool projects) : plan_(plan), held_(plan.slots, kNothing) {
  const Tiles& tiles = plan.tiles;
  const Point size = tiles.box(0).size;
  std::vector<Index> two_ago[2];
  for (Index slice = 0; slice < size[tiles.march_axis()] && held_ != two_ago[slice % 2]; ++slice) {
    two_ago[slice % 2] = held_;
    slices_.emplace_back();
    for (Index cell = 0; cell < std::ssize(tiles.cells()); ++cell) {
      for (int shelf = plan.first_result; shelf < std::ssize(plan.shelves); ++shelf) {
        if (tiles.inside(cell, size)) {
          deliver(shelf, cell, projects);
        }
      }
    }
    for (Index& held : held_) {
      held = held <= -plan.reach.before ? kNothing : held - 1;
    }
  }
}

const std::vector<Action>& Schedule::actions(Index slice) const {
  const Index count = std::ssize(slices_);
  return slices_[slice < count ? slice : count - 2 + ((slice - count) % 2)];
}

Index Schedule::most_actions() const {
  return std::ssize(*std::ranges::max_element(slices_, {}, std::ranges::size));
}

void Schedule::deliver(int shelf, Index cell, bool projects) {
  fill(spare(0), shelf, 0, cell);
  if (projects) {
    const Index links = fetch(shelf - plan_.first_result, 0, cell);
    slices_.back().push_back({Action::Kind::kProject, shelf, 0, cell, spare(0), links});
  }
  slices_.back().push_back({Action::Kind::kScatter, shelf, 0, cell, spare(0)});
}

Index Schedule::fetch(int shelf, Index slice, Index cell) {
  const Shelf& kept = plan_.shelves[shelf];
  const Index turn = (std::ssize(slices_) + slice) & (kept.slices - 1);
  const Index place = (turn * std::ssize(plan_.tiles.cells())) + cell;
  const Index row = kept.first_real + (place * plan_.tiles.row_length() * kept.width);
  if (held_[kept.first_slot + place] != slice) {
    fill(row, shelf, slice, cell);
    held_[kept.first_slot + place] = slice;
  }
  return row;
}

void Schedule::fill(Index row, int shelf, Index slice, Index cell) {
  std::vector<Action>& actions = slices_.back();
  if (plan_.shelves[shelf].origin != Origin::kStep) {
    actions.push_back({Action::Kind::kGather, shelf, slice, cell, row});
    return;
  }
  const std::vector<RowTerm>& terms = plan_.shelves[shelf].terms;
  // Computing a value may push links off their shelves, so all values are fetched first.
  for (const RowTerm& term : terms) {
    fetch(term.value.shelf, slice + term.value.slice, cell + term.value.cell);
  }
  Index used = 2;
  const auto operand = [&](const Read& read) {
    const Index kept = fetch(read.shelf, slice + read.slice, cell + read.cell);
    if (read.lane == 0) {
      return kept;
    }
    actions.push_back(
        {Action::Kind::kRotate, read.shelf, slice, cell, spare(used), kept, read.lane});
    return spare(used++);
  };
  const Index first = std::ssize(terms_);
  for (const auto& [side, weight, value, link] : terms) {
    terms_.push_back({side, weight, operand(value), side == Side::kNeither ? 0 : operand(link)});
  }
  actions.push_back({Action::Kind::kSum, shelf, slice, cell, row, first});
}

}  // namespace cupcap::gauge
