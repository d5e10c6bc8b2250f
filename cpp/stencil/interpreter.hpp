#pragma once

#include <span>
#include <vector>

#include "simd/rows.hpp"
#include "stencil/code.hpp"
#include "stencil/slab.hpp"
#include "stencil/tally.hpp"

namespace cupcap::stencil {

/// Runs code on a few rows, or a segment of one, at a time. It holds the registers, so each thread
/// needs its own.
class alignas(2 * kLine * sizeof(double)) Interpreter {
 public:
  /// The code must outlive the interpreter.
  explicit Interpreter(const Code& code);
  /// A copy would point into the registers of the original.
  Interpreter(const Interpreter&) = delete;
  Interpreter(Interpreter&&) = default;

  /// Runs the code at every site of `box`, and tells whether all that it stored in slabs is finite.
  /// Trusts that the slabs suit the code and that the box lies in the lattice, axis 0 apart.
  bool run(const Slabs& slabs, const Box& box, std::span<Accumulator> tallies = {});

  /// Has later runs fetch this memory into the cache as they go. It changes no result.
  void expect(simd::Lookahead memory) { lookahead_ = memory; }

 private:
  /// Follows a stream along the inner axis, the one before the row axis.
  struct Cursor {
    double* row;
    Index stride;
    Index extent;
    Index left;  ///< rows until it wraps
  };

  /// Sites that run together: ranges of the inner axis and of the row axis. No stream wraps inside.
  struct Patch {
    Range rows;
    Range cells;
  };

  void seek(const Slabs& slabs);
  bool run_plane(const Patch& plane, Accumulator* tallies);
  bool run_patch(const Patch& patch, Accumulator* tallies);
  [[nodiscard]] Patch inside(int box, const Patch& patch) const;
  [[nodiscard]] double* locate(Code::Address address, Index row, Index cell) const;
  bool compute(const Code::Step& step, const double* coefficients, const Patch& part,
               const simd::RowStack& stack);
  void profile(const double* factors, const Patch& part, const simd::RowStack& stack) const;
  void tally(Accumulator& accumulator, const Patch& part) const;

  const Code* code_;
  const simd::RowKernels* kernels_;
  int row_axis_;
  Index row_length_;
  bool mirrored_;
  Site site_{};
  simd::Lookahead lookahead_;
  std::vector<double> registers_;
  /// Each stream at the first site of the patch.
  std::vector<Cursor> cursors_;
  /// The sources of the current step.
  std::vector<const double*> rows_;
  std::vector<Index> strides_;
};

}  // namespace cupcap::stencil
