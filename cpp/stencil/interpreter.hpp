#pragma once

#include <span>
#include <vector>

#include "simd/rows.hpp"
#include "stencil/code.hpp"
#include "stencil/slab.hpp"
#include "stencil/tally.hpp"

namespace cupcap::stencil {

/// Runs code a row segment at a time. It holds the registers, so each thread needs its own.
class alignas(2 * kLine * sizeof(double)) Interpreter {
 public:
  /// The code must outlive the interpreter.
  explicit Interpreter(const Code& code);

  /// Runs the code at every site of `box`, and tells whether all that it stored in slabs is finite.
  /// Trusts that the slabs suit the code and that the box lies in the lattice, axis 0 apart.
  bool run(const Slabs& slabs, const Box& box, std::span<Accumulator> tallies = {});

 private:
  /// Follows a stream along the last of the outer axes.
  struct Cursor {
    double* row;
    Index stride;
    Index extent;
    Index left;  ///< rows until it wraps
  };

  void seek(const Slabs& slabs);
  void next_row();
  bool run_row(Range row, Accumulator* tallies);
  bool run_segment(Range segment, Accumulator* tallies);
  [[nodiscard]] Range inside(int box, Range segment) const;
  void compute(const Code::Step& step, const double* coefficients, double* out, Index n) const;

  const Code* code_;
  const simd::RowKernels* kernels_;
  int row_axis_;
  Index row_length_;
  bool mirrored_;
  Site site_{};
  std::vector<double> registers_;
  std::vector<Cursor> cursors_;
  /// Each stream at the start of the segment.
  std::vector<double*> starts_;
  /// The sources of the current step.
  std::vector<const double*> rows_;
};

}  // namespace cupcap::stencil
