#include "native/allocation.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <utility>

#include "native/schedule.hpp"

namespace cupcap::native {
namespace {

using Value = Formula::Value;
constexpr Value kNone = Formula::kNone;
constexpr int kMemory = Instruction::kMemory;
constexpr int kNever = std::numeric_limits<int>::max();
// In a longer formula a constant is not worth a register of its own.
constexpr int kShortFormula = 512;

bool commutes(Op op) {
  return op == Op::kAdd || op == Op::kMultiply || op == Op::kAnd || op == Op::kMultiplyAdd ||
         op == Op::kMultiplySubtract;
}

class Allocator {
 public:
  Allocator(const std::vector<Formula::Node>& nodes, int registers)
      : states_(nodes.size()), uses_after_(nodes.size()), holders_(registers, kNone) {
    for (int n = static_cast<int>(nodes.size()) - 1; n >= 0; --n) {
      for (int k = 0; k < 3; ++k) {
        const Value x = nodes[n].operands[k];
        uses_after_[n][k] = x == kNone ? kNever : states_[x].next_use;
      }
      for (const Value x : nodes[n].operands) {
        if (x != kNone) {
          states_[x].next_use = n;
        }
      }
    }
    for (Value x = 0; x < std::ssize(nodes); ++x) {
      if (nodes[x].op == Op::kLoad) {
        states_[x].home = nodes[x].place;
        if (nodes[x].place.area == Place::Area::kConstant && nodes.size() < kShortFormula) {
          pin(x);
        }
      }
    }
    result_.prologue = std::exchange(result_.body, {});
    for (now_ = 0; now_ < std::ssize(nodes); ++now_) {
      translate(nodes[now_]);
    }
  }

  Allocation result() && { return std::move(result_); }

 private:
  struct State {
    int reg = kMemory;
    int next_use = kNever;
    bool pinned = false;
    std::optional<Place> home;
  };

  void pin(Value x) {
    if (3 * result_.body.size() < holders_.size()) {
      fetch(x);
      states_[x].pinned = true;
    }
  }

  [[nodiscard]] int wanted_at(int reg) const {
    if (holders_[reg] == kNone) {
      return kNever;
    }
    return states_[holders_[reg]].pinned ? -1 : states_[holders_[reg]].next_use;
  }

  [[nodiscard]] int least_wanted() const {
    int least = 0;
    for (int reg = 1; reg < std::ssize(holders_); ++reg) {
      least = wanted_at(reg) > wanted_at(least) ? reg : least;
    }
    return least;
  }

  int vacate() {
    const int reg = least_wanted();
    if (const Value x = std::exchange(holders_[reg], kNone); x != kNone) {
      State& state = states_[x];
      if (!state.home) {
        if (free_spills_.empty()) {
          free_spills_.push_back(result_.spills++);
        }
        state.home = {Place::Area::kSpill, free_spills_.back(), 0};
        free_spills_.pop_back();
        result_.body.push_back({Op::kStore, reg, 0, kMemory, *state.home});
      }
      state.reg = kMemory;
    }
    return reg;
  }

  void assign(Value x, int reg) {
    holders_[reg] = x;
    states_[x].reg = reg;
  }

  /// An instruction whose last operand is x, wherever that is.
  [[nodiscard]] Instruction reading(Op op, int target, int left, Value x) const {
    return {op, target, left, states_[x].reg, states_[x].home.value_or(Place{})};
  }

  int fetch(Value x) {
    if (states_[x].reg == kMemory) {
      const int reg = vacate();
      result_.body.push_back(reading(Op::kLoad, reg, 0, x));
      assign(x, reg);
    }
    return states_[x].reg;
  }

  /// Frees what is not needed after the current node.
  void retire(Value x, int next_use) {
    State& state = states_[x];
    state.next_use = next_use;
    if (next_use != kNever || state.pinned) {
      return;
    }
    if (state.reg != kMemory) {
      holders_[std::exchange(state.reg, kMemory)] = kNone;
    }
    if (const auto home = std::exchange(state.home, {});
        home && home->area == Place::Area::kSpill) {
      free_spills_.push_back(home->number);
    }
  }

  /// Brings the operands to where the node's instruction wants them.
  Instruction prepare(const Formula::Node& node) {
    auto [a, b, c] = node.operands;
    auto [a_later, b_later, c_later] = uses_after_[now_];
    if (a == kNone) {
      return {node.op, kMemory, 0, kMemory, node.place};
    }
    if (node.op == Op::kStore || node.op == Op::kStoreWhere) {
      return {node.op, fetch(a), b == kNone ? 0 : fetch(b), kMemory, node.place};
    }
    if (b == kNone) {
      return reading(node.op, kMemory, 0, a);
    }
    if (commutes(node.op) && states_[a].reg == kMemory &&
        (states_[b].reg != kMemory || b_later < a_later)) {
      std::swap(a, b);
      std::swap(a_later, b_later);
    }
    const int left = fetch(a);
    if (states_[b].reg == kMemory && b_later < wanted_at(least_wanted())) {
      fetch(b);
    }
    if (node.op == Op::kWatch) {  // 0·x is NaN unless x is finite.
      return reading(Op::kMultiplyAdd, static_cast<int>(holders_.size()), left, b);
    }
    int target = kMemory;
    if (c != kNone) {
      target = states_[c].reg;
      if (target == kMemory || c_later != kNever || states_[c].pinned) {
        target = vacate();
        result_.body.push_back(reading(Op::kLoad, target, 0, c));
      }
    }
    return reading(node.op, target, left, b);
  }

  void translate(const Formula::Node& node) {
    if (node.op == Op::kLoad) {
      return;
    }
    Instruction instruction = prepare(node);
    instruction.lane = node.lane;
    // A spill for the result must come while the operands still own their slots.
    const bool has_value = node.op < Op::kStore;
    if (has_value && instruction.target == kMemory && !frees_a_register(node)) {
      instruction.target = vacate();
    }
    for (int k = 0; k < 3; ++k) {
      if (node.operands[k] != kNone) {
        retire(node.operands[k], uses_after_[now_][k]);
      }
    }
    if (has_value) {
      instruction.target = instruction.target == kMemory ? vacate() : instruction.target;
      assign(now_, instruction.target);
      retire(now_, states_[now_].next_use);
    }
    result_.body.push_back(instruction);
  }

  [[nodiscard]] bool frees_a_register(const Formula::Node& node) const {
    return std::ranges::any_of(std::array{0, 1, 2}, [&](int k) {
      const Value x = node.operands[k];
      return x != kNone && states_[x].reg != kMemory && !states_[x].pinned &&
             uses_after_[now_][k] == kNever;
    });
  }

  std::vector<State> states_;
  /// For each operand of each node, the next node that reads it.
  std::vector<std::array<int, 3>> uses_after_;
  std::vector<Value> holders_;
  std::vector<Index> free_spills_;
  Allocation result_;
  int now_ = 0;
};

}  // namespace

Allocation allocate(const Formula& formula, int registers) {
  Allocation allocation = Allocator(schedule(formula.nodes(), 3 * registers), registers).result();
  allocation.vectors = formula.vectors();
  return allocation;
}

}  // namespace cupcap::native
