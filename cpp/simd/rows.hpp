#pragma once

#include <cstdint>

#include "runtime/index.hpp"
#include "simd/isa.hpp"

namespace cupcap::simd {

/// What a reduction keeps of a row, in doubles whatever the row holds.
struct RowTally {
  double sum;
  double absolute_sum;
  double largest;  ///< of the absolute values; a NaN shows in the sums
};

/// Memory that will be needed soon. A kernel fetches some of it while it computes, and moves
/// `next`.
struct Lookahead {
  const char* next = nullptr;
  const char* end = nullptr;
  /// The bytes by which machine code moves `next` for each two vectors that it stores.
  Index pace = 0;
};

/// How a term meets the sum of those before it: sum + c·x, sum·c·x or sum·c/x.
enum class Join : std::uint8_t { kPlus, kTimes, kOver };

/// `height` rows of n numbers in an output and in each input, at strides of their own.
template <typename Real>
struct RowStack {
  Real* out;
  Index out_stride;
  const Real** rows;  ///< the first row of each input; a kernel may overwrite these pointers
  const Index* strides;
  Index height;
  Index n;
  const Join* joins = nullptr;  ///< one for each input; if absent, all are added
};

inline constexpr Index kLiftScratch = 512;

/// An anti-Hermitian matrix X at each site, and the place for V = X + sqrt(1 + X²). A matrix takes
/// 2·order² rows: its entries in C order, each a real and an imaginary part.
template <typename Real>
struct Lift {
  Real* out;    ///< overlaps no input
  Index pitch;  ///< from one row of V to the next
  const Real* const* rows;
  Index order;
  bool special;   ///< whether to add to X the multiple of i that makes det V = 1
  void* scratch;  ///< kLiftScratch bytes for each row of X, aligned to a cache line
};

/// Loops over rows of n numbers, compiled once per instruction set.
///
/// Rows need no alignment, and `out` may be one of the inputs. Terms are added in the order given,
/// and an element's value does not depend on its position in the row.
template <typename Real>
struct RowKernels {
  /// out = bias + Σ coefficients[t] · rows[t]
  void (*combine)(Real* out, const Real* const* rows, const Real* coefficients, int terms,
                  Real bias, Index n);
  /// out = Σ coefficients[t] · rows[2t] · rows[2t + 1]
  void (*multiply)(Real* out, const Real* const* rows, const Real* coefficients, int terms,
                   Index n);
  void (*absolute)(Real* out, const Real* row, Index n);
  void (*reciprocal)(Real* out, const Real* row, Index n);
  void (*square_root)(Real* out, const Real* row, Index n);
  void (*sine)(Real* out, const Real* row, Index n);
  void (*cosine)(Real* out, const Real* row, Index n);
  RowTally (*tally)(const Real* row, Index n);
  /// Whether a row has neither an infinity nor a NaN.
  bool (*finite)(const Real* row, Index n);
  /// `combine` on each row of a stack. Tells whether all the results are finite.
  bool (*combine_stack)(const RowStack<Real>& stack, const Real* coefficients, int terms, Real bias,
                        Lookahead& lookahead);
  /// V is NaN where X is not finite or has an eigenvalue beyond about 0.999 in modulus.
  void (*lift)(const Lift<Real>& job, Index n);
};

template <Isa Set, typename Real>
RowKernels<Real> row_kernels_in();

/// Those of the chosen instruction set.
template <typename Real>
const RowKernels<Real>& row_kernels();

}  // namespace cupcap::simd
