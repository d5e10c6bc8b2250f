#include "stencil/code.hpp"

#include <cstdlib>
#include <map>
#include <utility>

#include "simd/rows.hpp"

namespace cupcap::stencil {
namespace {

// The sites that a program of one instruction runs together: it keeps nothing in cache for another.
constexpr Index kLoneStack = 8192;

/// Long segments spread the cost of decoding, short ones keep the registers in cache: in L1 while
/// they are few, else in L2. The processor has no say, because the rounding of tallies follows.
Index segment_length(Index registers) {
  constexpr Index kShortest = 64;
  constexpr Index kLongest = 512;
  constexpr Index kFirstLevel = 4096;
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

}  // namespace

Code::Code(Lattice sites, int slot_count, int register_count,
           const std::vector<Instruction>& instructions)
    : lattice(std::move(sites)),
      registers(register_count),
      segment(segment_length(registers)),
      register_stride(
          lattice.whole_lines(std::min(segment + (segment / 2), lattice.extents().back()))),
      height(
          std::max<Index>((instructions.size() == 1 ? kLoneStack : segment) / register_stride, 1)),
      register_pitch(lattice.odd_lines(height * register_stride)) {
  validate(lattice, slot_count, register_count, instructions);
  slots.resize(slot_count);
  Addresser address(*this);
  for (const Instruction& instruction : instructions) {
    Step step{
        .op = instruction.op,
        .sources = static_cast<int>(instruction.sources.size()),
        .terms = static_cast<int>(instruction.coefficients.size()),
        .box = kEverywhere,
        .bias = instruction.bias,
        .target = {},
        .joins = instruction.joins,
    };
    if (const auto& target = instruction.target) {
      step.target = address(*target);
      if (step.stores()) {
        slots[target->slot].written = true;
      }
    }
    if (instruction.box && (step.stores() || step.op == Op::kClip || step.op == Op::kTally)) {
      step.box = static_cast<int>(ranges.size());
      ranges.insert(ranges.end(), instruction.box->begin(), instruction.box->end());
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
}

Index Code::work(const Box& box) const {
  constexpr double kPlenty = 1e18;
  const auto per_site = static_cast<double>(steps.size() + sources.size());
  return static_cast<Index>(std::min(volume(box) * per_site, kPlenty));
}

}  // namespace cupcap::stencil
