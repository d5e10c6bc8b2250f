#include "stencil/instruction.hpp"

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <stdexcept>
#include <string>

namespace cupcap::stencil {
namespace {

constexpr int kMaxCount = 1U << 20U;

void require(bool condition, const char* rule) {
  if (!condition) {
    throw std::invalid_argument(rule);
  }
}

void validate_arity(const Instruction& instruction, const std::vector<Index>& extents) {
  const std::size_t sources = instruction.sources.size();
  const std::size_t terms = instruction.coefficients.size();
  switch (instruction.op) {
    case Op::kCombine:
      require(sources == terms, "COMBINE needs one source for each coefficient");
      break;
    case Op::kMultiply:
      require(sources == 2 * terms, "MULTIPLY needs two sources for each coefficient");
      break;
    case Op::kAtan2:
      require(sources == 2 && terms == 0, "ATAN2 needs two sources and no coefficients");
      break;
    case Op::kProfile:
      require(sources == 0 && std::ssize(instruction.coefficients) ==
                                  std::reduce(extents.begin(), extents.end()),
              "PROFILE needs no sources, and a coefficient for each coordinate of each axis");
      break;
    case Op::kLift: {
      const Index n = matrix_order(std::ssize(instruction.sources));
      require(n > 0 && 2 * n * n == std::ssize(instruction.sources) && terms == 0,
              "LIFT needs 2n^2 sources and no coefficients");
      require(instruction.bias == 0 || instruction.bias == 1, "the bias of LIFT must be 0 or 1");
      break;
    }
    default:
      require(instruction.op <= Op::kTally, "op must be a member of Op");
      require(sources == 1 && terms == 0, "this op needs one source and no coefficients");
  }
  require(instruction.joins.empty() ||
              (instruction.op == Op::kCombine && instruction.joins.size() == terms),
          "only COMBINE takes joins, one for each term");
  require(instruction.bias == 0 || instruction.op == Op::kCombine || instruction.op == Op::kPower ||
              instruction.op == Op::kLift,
          "only COMBINE, POWER and LIFT take a bias");
  require(instruction.target.has_value() != (instruction.op == Op::kTally),
          "TALLY takes no target, and every other op needs one");
}

void validate_operand(const Operand& operand, int axes, int slots, int registers) {
  require(operand.component >= 0, "a component or register number must not be negative");
  if (operand.is_register()) {
    require(operand.component < registers, "a register number must be less than registers");
    require(operand.offset.empty(), "a register takes no offset");
    return;
  }
  require(operand.slot >= 0 && operand.slot < slots, "a slot must be from -1 to slots - 1");
  require(operand.component < kMaxCount, "a component must be less than 2^20");
  require(std::ssize(operand.offset) == axes, "an offset needs one entry for each axis");
  for (const Index step : operand.offset) {
    require(-kReach <= step && step <= kReach, "an offset must be from -8 to 8 on each axis");
  }
}

void validate_lift_target(const Operand& target, const std::vector<Operand>& sources,
                          int registers) {
  const Range filled{target.component, target.component + std::ssize(sources)};
  require(target.is_register() && filled.hi <= registers,
          "the target of LIFT must be the first of as many registers as it has sources");
  for (const Operand& source : sources) {
    require(!source.is_register() || !filled.contains(source.component),
            "LIFT must not write to its sources");
  }
}

}  // namespace

void validate(const Lattice& lattice, int slots, int registers,
              const std::vector<Instruction>& instructions) {
  require(0 <= slots && slots <= kMaxCount, "slots must be from 0 to 2^20");
  require(0 <= registers && registers <= kMaxCount, "registers must be from 0 to 2^20");
  std::vector<bool> written(registers);
  std::size_t number = 0;
  try {
    for (; number < instructions.size(); ++number) {
      const Instruction& instruction = instructions[number];
      validate_arity(instruction, lattice.extents());
      require(!instruction.box || std::ssize(*instruction.box) == lattice.axes(),
              "a box needs one range for each axis");
      for (const Operand& source : instruction.sources) {
        validate_operand(source, lattice.axes(), slots, registers);
        require(!source.is_register() || written[source.component],
                "a register must be written before it is read");
      }
      if (const auto& target = instruction.target) {
        validate_operand(*target, lattice.axes(), slots, registers);
        require(!target->is_shifted(), "the offset of a target must be zero");
        if (instruction.op == Op::kLift) {
          validate_lift_target(*target, instruction.sources, registers);
          std::fill_n(written.begin() + target->component, instruction.sources.size(), true);
        } else if (target->is_register()) {
          written[target->component] = true;
        }
      }
    }
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument("instruction " + std::to_string(number) + ": " + error.what());
  }
}

}  // namespace cupcap::stencil
