#include "stencil/code.hpp"

#include <cstdlib>
#include <limits>
#include <map>
#include <utility>

#include "native/frame.hpp"
#include "simd/rows.hpp"
#include "stencil/fusion.hpp"

namespace cupcap::stencil {
namespace {

// A program that needs no registers in memory runs so many sites together, in rows so long.
constexpr Index kLoneStack = 8192;
constexpr Index kLoneSegment = 2048;
static_assert(kLoneSegment + (kLoneSegment / 2) <= native::Frame<double>::kLongestRow);
constexpr Index kFirstLevel = 4096;

/// Long segments spread the cost of decoding, short ones keep the registers in cache: in L1 while
/// they are few, else in L2. The processor has no say, because the rounding of tallies follows.
Index segment_length(Index registers) {
  constexpr Index kShortest = 64;
  constexpr Index kLongest = 512;
  constexpr Index kSecondLevel = 65536;
  if (registers * 2 * kShortest > kSecondLevel) {
    return kShortest;
  }
  const Index fitting = kFirstLevel / std::max<Index>(registers, 1) / kShortest * kShortest;
  return std::clamp(fitting, 2 * kShortest, kLongest);
}

/// Gives operands their addresses, and notes in the code which streams and slots they use.
class Addresser {
 public:
  explicit Addresser(Code& code) : code_(&code) { code.streams.push_back({kRegisters, {}}); }

  Code::Address operator()(const Operand& operand) {
    if (operand.is_register()) {
      return {0, operand.component * code_->register_pitch};
    }
    Code::SlotUse& use = code_->slots[operand.slot];
    use.components = std::max<Index>(use.components, operand.component + 1);
    Site outer{};
    for (int axis = 0; axis < code_->lattice.axes(); ++axis) {
      use.reach[axis] = std::max(use.reach[axis], std::abs(operand.offset[axis]));
      outer[axis] = axis == code_->lattice.row_axis() ? 0 : operand.offset[axis];
    }
    const auto [entry, is_new] = numbers_.try_emplace({operand.slot, outer}, code_->streams.size());
    if (is_new) {
      code_->streams.push_back({operand.slot, outer});
    }
    return {entry->second, (operand.component * code_->lattice.pitch()) + operand.offset.back()};
  }

 private:
  Code* code_;
  std::map<std::pair<int, Site>, Index> numbers_;
};

/// Gives equal boxes one number.
class BoxNumbers {
 public:
  explicit BoxNumbers(Code& code) : code_(&code) { code.boxes.emplace_back(); }

  Index operator()(const Box& box) {
    const auto [entry, is_new] = numbers_.try_emplace(box, code_->boxes.size());
    if (is_new) {
      code_->boxes.push_back(box);
      const Range rows = box[code_->lattice.row_axis() - 1];
      for (const Index edge : {rows.lo, rows.hi}) {
        code_->edges.insert(std::ranges::lower_bound(code_->edges, edge), edge);
      }
    }
    return entry->second;
  }

 private:
  Code* code_;
  std::map<Box, Index> numbers_;
};

/// Machine code reaches a component by a displacement of 32 bits.
bool is_within_reach(const Lattice& lattice, const Instruction& instruction) {
  const Index most =
      std::numeric_limits<std::int32_t>::max() / (lattice.pitch() * lattice.number_bytes());
  const auto near = [&](const Operand& x) {
    return x.is_register() || x.component < std::max<Index>(most, 1);
  };
  return std::ranges::all_of(instruction.sources, near) &&
         (!instruction.target || near(*instruction.target));
}

}  // namespace

Code::Code(Lattice sites, int slot_count, int register_count,
           const std::vector<Instruction>& instructions, bool native)
    : lattice(std::move(sites)) {
  validate(lattice, slot_count, register_count, instructions);
  native = native && std::ranges::all_of(instructions, [&](const Instruction& instruction) {
             return is_within_reach(lattice, instruction);
           });
  const auto target = native ? native::find_target(lattice.single()) : std::nullopt;
  const bool lone = target ? std::ranges::all_of(instructions, is_fusable, &Instruction::op)
                           : instructions.size() == 1 && instructions[0].op == Op::kCombine;
  registers = lone && target ? 0 : register_count;
  segment = lone ? kLoneSegment : segment_length(register_count);
  register_stride =
      lattice.whole_lines(std::min(segment + (segment / 2), lattice.extents().back()));
  height = std::max<Index>(
      (lone ? kLoneStack : std::max(segment, kFirstLevel / 2 / std::max<Index>(registers, 1))) /
          register_stride,
      1);
  register_pitch = lattice.odd_lines(height * register_stride);

  BoxNumbers number(*this);
  slots.resize(slot_count);
  Addresser address(*this);
  for (const Instruction& instruction : instructions) {
    Step step{
        .op = instruction.op,
        .first_source = std::ssize(sources),
        .sources = static_cast<int>(instruction.sources.size()),
        .first_term = std::ssize(coefficients),
        .terms = static_cast<int>(instruction.coefficients.size()),
        .box = kEverywhere,
        .bias = instruction.bias,
        .target = {},
        .joins = instruction.joins,
    };
    if (const auto& written = instruction.target) {
      step.target = address(*written);
      if (step.stores()) {
        slots[written->slot].written = true;
      }
    }
    if (instruction.box && (step.stores() || step.op == Op::kClip || step.op == Op::kTally)) {
      step.box = number(*instruction.box);
    }
    for (const Operand& source : instruction.sources) {
      sources.push_back(address(source));
    }
    coefficients.insert(coefficients.end(), instruction.coefficients.begin(),
                        instruction.coefficients.end());
    tallies += step.op == Op::kTally ? 1 : 0;
    most_sources = std::max(most_sources, step.sources);
    if (step.op == Op::kLift) {
      scratch = std::max(scratch, step.sources * simd::kLiftScratch);
    }
    steps.push_back(step);
  }
  if (target) {
    fuse(*this, *target);
  }
}

Index Code::work(const Box& box) const {
  constexpr double kPlenty = 1e18;
  const auto per_site = static_cast<double>(steps.size() + sources.size());
  return static_cast<Index>(std::min(volume(box) * per_site, kPlenty));
}

}  // namespace cupcap::stencil
