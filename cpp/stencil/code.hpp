#pragma once

#include <optional>
#include <span>
#include <vector>

#include "native/routines.hpp"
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

  /// An instruction, with its sources and coefficients as parts of the code's.
  struct Step {
    Op op;
    Index first_source;
    int sources;
    Index first_term;
    int terms;
    Index box;  ///< its number in `boxes`
    double bias;
    Address target;
    std::vector<simd::Join> joins;

    [[nodiscard]] bool stores() const { return target.stream != 0; }
  };

  /// Steps that one routine of machine code does, with the numbers of all that they use.
  struct Run {
    Range steps;
    Index routine;
    std::vector<Index> streams;
    std::vector<Index> boxes;
    std::vector<Index> stores;  ///< the steps that write to slabs
  };

  struct SlotUse {
    Index components = 0;
    Site reach{};  ///< the largest |offset| on each axis
    bool written = false;
  };

  /// The number of the box that holds every site.
  static constexpr Index kEverywhere = 0;

  /// Validates the instructions. With `native`, fuses them where the processor allows.
  Code(Lattice sites, int slot_count, int register_count,
       const std::vector<Instruction>& instructions, bool native);

  [[nodiscard]] std::span<const Address> sources_of(const Step& step) const {
    return std::span(sources).subspan(step.first_source, step.sources);
  }

  /// The work of running on a box, in the unit of threads_for.
  [[nodiscard]] Index work(const Box& box) const;

  Lattice lattice;
  /// Those that need memory.
  Index registers = 0;
  /// Rows run in segments of this length; the last of a row may be half as long again.
  Index segment = 0;
  /// The numbers from one row of a register to the next.
  Index register_stride = 0;
  /// Up to this many neighbouring rows run together, so that short ones share the cost of decoding.
  Index height = 0;
  /// The numbers from one register to the next.
  Index register_pitch = 0;
  std::vector<Stream> streams;
  std::vector<Step> steps;
  std::vector<Address> sources;
  std::vector<double> coefficients;
  std::vector<Box> boxes;
  /// Where a box starts or ends on the axis before the row axis, in order.
  std::vector<Index> edges;
  std::vector<Run> runs;
  std::optional<native::Routines> routines;
  std::vector<SlotUse> slots;
  Index tallies = 0;
  int most_sources = 0;
  /// The bytes that kernels need after the registers.
  Index scratch = 0;
};

}  // namespace cupcap::stencil
