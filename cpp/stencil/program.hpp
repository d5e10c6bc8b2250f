#pragma once

#include <memory>
#include <vector>

#include "stencil/code.hpp"
#include "stencil/instruction.hpp"
#include "stencil/slab.hpp"
#include "stencil/tally.hpp"

namespace cupcap::stencil {

/// Straight-line code to run at each site. It is immutable: threads may share it, and copies do.
class Program {
 public:
  /// Without `native` it uses row kernels alone, and gives the same values more slowly.
  Program(const Lattice& lattice, int slots, int registers,
          const std::vector<Instruction>& instructions, bool native = true);

  /// Runs once at every site of `box`, which may leave the lattice on axis 0 only, and returns one
  /// tally for each TALLY instruction. They do not depend on the number of threads.
  ///
  /// A slab may fill several slots. Sites run in no fixed order, so what is stored from one site
  /// must not be read or stored from another.
  std::vector<Tally> run(const Slabs& slabs, const Box& box) const;  // NOLINT(*-use-nodiscard)

  /// Throws std::invalid_argument unless the slabs can fill the slots.
  void check(const Slabs& slabs) const;

  [[nodiscard]] const Code& code() const { return *code_; }

 private:
  std::shared_ptr<const Code> code_;
};

}  // namespace cupcap::stencil
