// Compiled once per instruction set, under the rules in simd/isa.hpp.

#include <cstdint>

#include "simd/lift.hpp"
#include "simd/pack.hpp"
#include "simd/rows.hpp"
#include "simd/trigonometry.hpp"

namespace cupcap::simd {
namespace {

/// `Packs` whole registers of a row, starting at element `at`.
template <typename Real, int Packs>
struct Whole {
  static constexpr int kPacks = Packs;
  Index at;
  PackOf<Real> get(const Real* row, Index pack) const {
    return load(opaque(row + at) + (pack * kLanesOf<Real>));
  }
  void put(Real* row, Index pack, PackOf<Real> x) const {
    store(row + at + (pack * kLanesOf<Real>), x);
  }
  [[nodiscard]] static PackOf<Real> used(PackOf<Real> x) { return x; }
};

/// The last elements of a row, fewer than a register holds.
template <typename Real>
struct Tail {
  static constexpr int kPacks = 1;
  Index at;
  int size;
  PackOf<Real> get(const Real* row, Index /*pack*/) const { return load(row + at, size); }
  void put(Real* row, Index /*pack*/, PackOf<Real> x) const { store(row + at, x, size); }
  /// With 0 in the lanes past the end, where a quotient is 0/0.
  [[nodiscard]] PackOf<Real> used(PackOf<Real> x) const {
    constexpr Real kNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load(&kNumbers[0]) < static_cast<Real>(size) ? x : PackOf<Real>{};
  }
};

// Half of the vector registers.
constexpr int kWidest = kPackBytes == 64 ? 16 : 8;

/// Covers a row with pieces. Many accumulators hide the latency of a multiply-add, and share the
/// cost of fetching each term's pointer and coefficient.
template <typename Real, typename Body>
inline void for_each_piece(Index n, Body body) {
  constexpr Index kPack = kLanesOf<Real>;
  Index at = 0;
  for (; at + (kWidest * kPack) <= n; at += kWidest * kPack) {
    body(Whole<Real, kWidest>{at});
  }
  if (kWidest > 8 && at + (8 * kPack) <= n) {
    body(Whole<Real, 8>{at});
    at += 8 * kPack;
  }
  if (at + (4 * kPack) <= n) {
    body(Whole<Real, 4>{at});
    at += 4 * kPack;
  }
  if (at + (2 * kPack) <= n) {
    body(Whole<Real, 2>{at});
    at += 2 * kPack;
  }
  if (at + kPack <= n) {
    body(Whole<Real, 1>{at});
    at += kPack;
  }
  if (at < n) {
    body(Tail<Real>{at, static_cast<int>(n - at)});
  }
}

/// Notices infinities and NaNs, the only numbers x for which x - x has any bit set.
template <typename Real>
class Watch {
 public:
  // NOLINTNEXTLINE(misc-redundant-expression)
  void see(PackOf<Real> x) { seen_ |= __builtin_bit_cast(Bits, x - x); }
  [[nodiscard]] bool all_finite() const {
    std::uint64_t any = 0;
    for (int lane = 0; lane < kLanes; ++lane) {
      any |= seen_[lane];
    }
    return any == 0;
  }

 private:
  using Bits = PackOf<std::uint64_t>;
  Bits seen_ = {};
};

/// Asks for one cache line in L2. Spread between the terms of a sum, the wait for memory is hidden.
inline void fetch_line(Lookahead& lookahead) {
  if (lookahead.next < lookahead.end) {
    __builtin_prefetch(lookahead.next, 0, 2);
    lookahead.next += 64;
  }
}

template <typename Real, typename Piece>
inline void join(Join how, PackOf<Real>* sums, PackOf<Real> coefficient, Piece piece,
                 const Real* row) {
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

template <typename Real>
inline void combine_row(Real* out, const Real* const* rows, const Real* coefficients,
                        const Join* joins, int terms, Real bias, Index n, Watch<Real>& watch,
                        Lookahead& lookahead) {
  for_each_piece<Real>(n, [=, &watch, &lookahead]<typename Piece>(Piece piece) {
    PackOf<Real> sums[Piece::kPacks];
    for (PackOf<Real>& sum : sums) {
      sum = broadcast(bias);
    }
    for (int t = 0; t < terms; ++t) {
      const PackOf<Real> coefficient = broadcast(coefficients[t]);
      const Real* row = rows[t];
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
template <typename Real>
[[gnu::flatten]] void combine(Real* out, const Real* const* rows, const Real* coefficients,
                              int terms, Real bias, Index n) {
  Watch<Real> unused;
  Lookahead nothing;
  combine_row(out, rows, coefficients, nullptr, terms, bias, n, unused, nothing);
}

template <typename Real>
[[gnu::flatten]] bool combine_stack(const RowStack<Real>& stack, const Real* coefficients,
                                    int terms, Real bias, Lookahead& lookahead) {
  Lookahead ahead = lookahead;
  auto [out, out_stride, rows, strides, height, n, joins] = stack;
  Watch<Real> watch;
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

template <typename Real>
bool finite(const Real* row, Index n) {
  Watch<Real> watch;
  for_each_piece<Real>(n, [&]<typename Piece>(Piece piece) {
    for (int p = 0; p < Piece::kPacks; ++p) {
      watch.see(piece.get(row, p));
    }
  });
  return watch.all_finite();
}

template <typename Real>
void multiply(Real* out, const Real* const* rows, const Real* coefficients, int terms, Index n) {
  for_each_piece<Real>(n, [=]<typename Piece>(Piece piece) {
    PackOf<Real> sums[Piece::kPacks] = {};
    for (Index t = 0; t < terms; ++t) {
      const PackOf<Real> coefficient = broadcast(coefficients[t]);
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

template <typename Real, PackOf<Real> (*Function)(PackOf<Real>)>
void map(Real* out, const Real* row, Index n) {
  for_each_piece<Real>(n, [=]<typename Piece>(Piece piece) {
    for (int p = 0; p < Piece::kPacks; ++p) {
      piece.put(out, p, Function(piece.get(row, p)));
    }
  });
}

template <typename Real>
inline PackOf<Real> reciprocal(PackOf<Real> x) {
  return 1 / x;
}

template <typename Real>
RowTally tally(const Real* row, Index n) {
  Pack sum = {};
  Pack absolute_sum = {};
  Pack largest = {};
  const auto see = [&](Pack x) {
    const Pack size = abs(x);
    sum += x;
    absolute_sum += size;
    largest = size > largest ? size : largest;
  };
  Index at = 0;
  for (; at + kLanes <= n; at += kLanes) {
    see(load_doubles(row + at, kLanes));
  }
  if (at < n) {
    see(load_doubles(row + at, static_cast<int>(n - at)));
  }
  RowTally result{};
  for (int lane = 0; lane < kLanes; ++lane) {
    result.sum += sum[lane];
    result.absolute_sum += absolute_sum[lane];
    result.largest = largest[lane] > result.largest ? largest[lane] : result.largest;
  }
  return result;
}

}  // namespace

template <Isa Set, typename Real>
RowKernels<Real> row_kernels_in() {
  return {
      .combine = combine<Real>,
      .multiply = multiply<Real>,
      .absolute = map<Real, abs>,
      .reciprocal = map<Real, reciprocal<Real>>,
      .square_root = map<Real, sqrt>,
      .sine = turned_sine<Real, 0>,
      .cosine = turned_sine<Real, 1>,
      .tally = tally<Real>,
      .finite = finite<Real>,
      .combine_stack = combine_stack<Real>,
      .lift = lift<Real>,
  };
}

template RowKernels<float> row_kernels_in<Isa::CUPCAP_ISA, float>();
template RowKernels<double> row_kernels_in<Isa::CUPCAP_ISA, double>();

}  // namespace cupcap::simd
