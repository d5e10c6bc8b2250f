#pragma once

#include <memory>
#include <span>

#include "simd/rows.hpp"
#include "stencil/code.hpp"
#include "stencil/slab.hpp"
#include "stencil/tally.hpp"

namespace cupcap::stencil {

/// Runs code on a few rows, or a segment of one, at a time. It holds the registers, so each thread
/// needs its own.
class alignas(2 * kLineBytes) Interpreter {
 public:
  /// For the code's precision. The code must outlive the interpreter.
  static std::unique_ptr<Interpreter> make(const Code& code);
  Interpreter() = default;
  Interpreter(const Interpreter&) = delete;
  virtual ~Interpreter() = default;

  /// Runs the code at every site of `box`, and tells whether all that it stored in slabs is finite.
  /// Trusts that the slabs suit the code and that the box lies in the lattice, axis 0 apart.
  virtual bool run(const Slabs& slabs, const Box& box, std::span<Accumulator> tallies) = 0;

  /// Has later runs fetch this memory into the cache as they go. It changes no result.
  void expect(simd::Lookahead memory) { lookahead_ = memory; }

 protected:
  simd::Lookahead lookahead_;
};

}  // namespace cupcap::stencil
