#pragma once

#include <vector>

#include "stencil/instruction.hpp"
#include "stencil/lattice.hpp"

namespace cupcap::stencil {

/// Instructions in the flat form that the interpreter reads, with what they ask of each slot.
struct Code {
  /// A distinct pair of slot and offset on the outer axes: one pointer to follow from row to row.
  struct Stream {
    int slot;
    Site offset;
  };

  /// An operand, as numbers from the pointer of a stream. Stream 0 is the register file.
  struct Address {
    Index stream;
    Index displacement;
  };

  /// An instruction. Its sources and coefficients follow those of the step before.
  struct Step {
    Op op;
    int sources;
    int terms;
    int box;  ///< where it starts in `ranges`, or kEverywhere
    double bias;
    Address target;
    std::vector<simd::Join> joins;

    [[nodiscard]] bool stores() const { return target.stream != 0; }
  };

  struct SlotUse {
    Index components = 0;
    Site reach{};  ///< the largest |offset| on each axis
    bool written = false;
  };

  static constexpr int kEverywhere = -1;

  /// Validates the instructions.
  Code(Lattice sites, int slot_count, int register_count,
       const std::vector<Instruction>& instructions);

  /// The work of running on a box, in the unit of threads_for.
  [[nodiscard]] Index work(const Box& box) const;

  Lattice lattice;
  Index registers;
  /// Rows run in segments of this length; the last of a row may be half as long again.
  Index segment;
  /// The numbers from one row of a register to the next.
  Index register_stride;
  /// Up to this many neighbouring rows run together, so that short ones share the cost of decoding.
  Index height;
  /// The numbers from one register to the next.
  Index register_pitch;
  std::vector<Stream> streams;
  std::vector<Step> steps;
  std::vector<Address> sources;
  std::vector<double> coefficients;
  std::vector<Range> ranges;
  std::vector<SlotUse> slots;
  Index tallies = 0;
  int most_sources = 0;
  /// The bytes that kernels need after the registers.
  Index scratch = 0;
};

}  // namespace cupcap::stencil
