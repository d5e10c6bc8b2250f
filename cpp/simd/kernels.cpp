// Compiled once per instruction set, with CUPCAP_ISA naming it. No standard or Eigen template may
// be used here, or the linker could hand an AVX-512 copy of it to every caller.

#include <cstdint>

#include "simd/lift.hpp"
#include "simd/pack.hpp"
#include "simd/rows.hpp"
#include "simd/trigonometry.hpp"

namespace cupcap::simd {
namespace {

/// Hides where a pointer came from. The compiler then addresses the packs after it by constants,
/// not by an index register, which on x86 would split each multiply-add into two operations.
inline const double* opaque(const double* p) {
  asm("" : "+r"(p));  // NOLINT(portability-no-assembler): it holds no instruction
  return p;
}

/// `Packs` whole registers of a row, starting at element `at`.
template <int Packs>
struct Whole {
  static constexpr int kPacks = Packs;
  Index at;
  Pack get(const double* row, Index pack) const { return load(opaque(row + at) + (pack * kLanes)); }
  void put(double* row, Index pack, Pack x) const { store(row + at + (pack * kLanes), x); }
  [[nodiscard]] static Pack used(Pack x) { return x; }
};

/// The last elements of a row, fewer than a register holds.
struct Tail {
  static constexpr int kPacks = 1;
  Index at;
  int size;
  Pack get(const double* row, Index /*pack*/) const { return load(row + at, size); }
  void put(double* row, Index /*pack*/, Pack x) const { store(row + at, x, size); }
  /// With 0 in the lanes past the end, where a quotient is 0/0.
  [[nodiscard]] Pack used(Pack x) const {
    constexpr double kNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return load(&kNumbers[0]) < broadcast(size) ? x : Pack{};
  }
};

// Half of the vector registers.
constexpr int kWidest = kLanes == 8 ? 16 : 8;

/// Covers a row with pieces. Many accumulators hide the latency of a multiply-add, and share the
/// cost of fetching each term's pointer and coefficient.
template <typename Body>
inline void for_each_piece(Index n, Body body) {
  constexpr Index kPack = kLanes;
  Index at = 0;
  for (; at + (kWidest * kPack) <= n; at += kWidest * kPack) {
    body(Whole<kWidest>{at});
  }
  if (kWidest > 8 && at + (8 * kPack) <= n) {
    body(Whole<8>{at});
    at += 8 * kPack;
  }
  if (at + (4 * kPack) <= n) {
    body(Whole<4>{at});
    at += 4 * kPack;
  }
  if (at + (2 * kPack) <= n) {
    body(Whole<2>{at});
    at += 2 * kPack;
  }
  if (at + kPack <= n) {
    body(Whole<1>{at});
    at += kPack;
  }
  if (at < n) {
    body(Tail{at, static_cast<int>(n - at)});
  }
}

/// Notices infinities and NaNs, the only numbers x for which x - x has any bit set.
class Watch {
 public:
  // NOLINTNEXTLINE(misc-redundant-expression)
  void see(Pack x) { seen_ |= __builtin_bit_cast(Bits, x - x); }
  [[nodiscard]] bool all_finite() const {
    std::uint64_t any = 0;
    for (int lane = 0; lane < kLanes; ++lane) {
      any |= seen_[lane];
    }
    return any == 0;
  }

 private:
  using Bits = std::uint64_t __attribute__((vector_size(sizeof(Pack))));
  Bits seen_ = {};
};

/// Asks for one cache line in L2. Spread between the terms of a sum, the wait for memory is hidden.
inline void fetch_line(Lookahead& lookahead) {
  if (lookahead.next < lookahead.end) {
    __builtin_prefetch(lookahead.next, 0, 2);
    lookahead.next += 8;
  }
}

template <typename Piece>
inline void join(Join how, Pack* sums, Pack coefficient, Piece piece, const double* row) {
  if (how == Join::kPlus) {
    for (int p = 0; p < Piece::kPacks; ++p) {
      sums[p] = multiply_add(coefficient, piece.get(row, p), sums[p]);
    }
  } else if (how == Join::kTimes) {
    for (int p = 0; p < Piece::kPacks; ++p) {
      sums[p] = sums[p] * coefficient * piece.get(row, p);
    }
  } else {
    for (int p = 0; p < Piece::kPacks; ++p) {
      sums[p] = sums[p] * coefficient / piece.get(row, p);
    }
  }
}

inline void combine_row(double* out, const double* const* rows, const double* coefficients,
                        const Join* joins, int terms, double bias, Index n, Watch& watch,
                        Lookahead& lookahead) {
  for_each_piece(n, [=, &watch, &lookahead]<typename Piece>(Piece piece) {
    Pack sums[Piece::kPacks];
    for (Pack& sum : sums) {
      sum = broadcast(bias);
    }
    for (int t = 0; t < terms; ++t) {
      const Pack coefficient = broadcast(coefficients[t]);
      const double* row = rows[t];
      if constexpr (Piece::kPacks >= 8) {
        fetch_line(lookahead);
      }
      join(joins == nullptr ? Join::kPlus : joins[t], &sums[0], coefficient, piece, row);
    }
    for (int p = 0; p < Piece::kPacks; ++p) {
      piece.put(out, p, sums[p]);
      watch.see(piece.used(sums[p]));
    }
  });
}

/// Flattened, so that the unused watch and lookahead cost nothing.
[[gnu::flatten]] void combine(double* out, const double* const* rows, const double* coefficients,
                              int terms, double bias, Index n) {
  Watch unused;
  Lookahead nothing;
  combine_row(out, rows, coefficients, nullptr, terms, bias, n, unused, nothing);
}

[[gnu::flatten]] bool combine_stack(const RowStack& stack, const double* coefficients, int terms,
                                    double bias, Lookahead& lookahead) {
  Lookahead ahead = lookahead;
  auto [out, out_stride, rows, strides, height, n, joins] = stack;
  Watch watch;
  for (; height > 0; --height, out += out_stride) {
    if (joins == nullptr) {  // A copy of its own, with no branch among the terms.
      combine_row(out, rows, coefficients, nullptr, terms, bias, n, watch, ahead);
    } else {
      combine_row(out, rows, coefficients, joins, terms, bias, n, watch, ahead);
    }
    for (int t = 0; height > 1 && t < terms; ++t) {
      rows[t] += strides[t];
    }
  }
  lookahead = ahead;
  return watch.all_finite();
}

bool finite(const double* row, Index n) {
  Watch watch;
  for_each_piece(n, [&]<typename Piece>(Piece piece) {
    for (int p = 0; p < Piece::kPacks; ++p) {
      watch.see(piece.get(row, p));
    }
  });
  return watch.all_finite();
}

void multiply(double* out, const double* const* rows, const double* coefficients, int terms,
              Index n) {
  for_each_piece(n, [=]<typename Piece>(Piece piece) {
    Pack sums[Piece::kPacks] = {};
    for (Index t = 0; t < terms; ++t) {
      const Pack coefficient = broadcast(coefficients[t]);
      for (int p = 0; p < Piece::kPacks; ++p) {
        sums[p] = multiply_add(coefficient * piece.get(rows[2 * t], p),
                               piece.get(rows[(2 * t) + 1], p), sums[p]);
      }
    }
    for (int p = 0; p < Piece::kPacks; ++p) {
      piece.put(out, p, sums[p]);
    }
  });
}

template <Pack (*Function)(Pack)>
void map(double* out, const double* row, Index n) {
  for_each_piece(n, [=]<typename Piece>(Piece piece) {
    for (int p = 0; p < Piece::kPacks; ++p) {
      piece.put(out, p, Function(piece.get(row, p)));
    }
  });
}

inline Pack reciprocal(Pack x) { return broadcast(1.0) / x; }

RowTally tally(const double* row, Index n) {
  Pack sum = {};
  Pack absolute_sum = {};
  Pack largest = {};
  for_each_piece(n, [&]<typename Piece>(Piece piece) {
    for (int p = 0; p < Piece::kPacks; ++p) {
      const Pack x = piece.get(row, p);
      const Pack size = abs(x);
      sum += x;
      absolute_sum += size;
      largest = size > largest ? size : largest;
    }
  });
  RowTally result{};
  for (int lane = 0; lane < kLanes; ++lane) {
    result.sum += sum[lane];
    result.absolute_sum += absolute_sum[lane];
    result.largest = largest[lane] > result.largest ? largest[lane] : result.largest;
  }
  return result;
}

}  // namespace

namespace CUPCAP_ISA {
extern const RowKernels kKernels;
const RowKernels kKernels{
    CUPCAP_ISA_NAME,
    combine,
    multiply,
    map<abs>,
    map<reciprocal>,
    map<sqrt>,
    map<turned_sine<0>>,
    map<turned_sine<1>>,
    tally,
    finite,
    combine_stack,
    lift,
};
}  // namespace CUPCAP_ISA

}  // namespace cupcap::simd
