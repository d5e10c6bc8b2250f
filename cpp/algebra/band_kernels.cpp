// Compiled once per instruction set, under the rules in simd/isa.hpp.
//
// These sums wait for memory, and a core is fastest when it always has lines on their way. So each
// line that is read or written asks for one further on, and the blocks of a result take short
// turns. Stores that bypass the cache are slower than this on Xeons.

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "algebra/band.hpp"
#include "simd/pack.hpp"

namespace cupcap {
namespace {

using simd::kLanesOf;
using simd::load;
using simd::multiply_add;
using simd::store;

constexpr Index kLineBytes = 64;
constexpr Index kAheadBytes = 1024;
constexpr Index kTurnBytes = 4096;
/// Few enough that the seams of a turn are mended while the next lines are still on their way.
constexpr Index kTurnRows = 32;
/// The pointers that stay in registers. A longer sum takes several passes.
constexpr int kMostRows = 6;

constexpr int factors(TermKind kind) { return kind == TermKind::kLinear ? 1 : 2; }
constexpr Index least(Index a, Index b) { return a < b ? a : b; }

// Single reals round as the lanes of a pack do.
#ifdef __FMA__
inline float multiply_add(float a, float b, float c) { return __builtin_fmaf(a, b, c); }
inline double multiply_add(double a, double b, double c) { return __builtin_fma(a, b, c); }
#else
inline float multiply_add(float a, float b, float c) { return (a * b) + c; }
inline double multiply_add(double a, double b, double c) { return (a * b) + c; }
#endif

/// a·b + c, where lanes are real and imaginary parts in turn.
template <typename Pack, std::size_t... Lane>
Pack complex_multiply_add(Pack a, Pack b, Pack c, std::index_sequence<Lane...> /*lanes*/) {
  const Pack real{a[Lane & ~1U]...};
  const Pack imaginary{a[Lane | 1U]...};
  const Pack i_times_b = Pack{b[Lane ^ 1U]...} * Pack{(Lane % 2 == 0 ? -1 : 1)...};
  return multiply_add(imaginary, i_times_b, multiply_add(real, b, c));
}

/// `height` rows of a strip from `row` on, and in each `size` reals from `column` on.
struct Turn {
  Index row;
  Index height;
  Index column;
  Index size;
};

/// `Terms` terms of a strip. Unless they are its first, they add to what the result holds.
template <typename Real, TermKind Kind, int Terms>
class Pass {
 public:
  Pass(const Strip<Real>& strip, Index first, const Turn& turn)
      : out_(strip.out + (turn.row * strip.out_stride) + turn.column),
        out_stride_(strip.out_stride),
        strides_(strip.strides + (first * kFactors)),
        adds_(first > 0),
        keeps_gaps_(strip.gaps == Gaps::kKeep) {
    for (int t = 0; t < Terms; ++t) {
      weights_[t] = strip.weights[first + t];
    }
    for (int i = 0; i < kRows; ++i) {
      rows_[i] = strip.rows[(first * kFactors) + i] + (turn.row * strides_[i]) + turn.column;
    }
  }

  void run(Index height, Index size) {
    if (keeps_gaps_ && out_stride_ <= kLanes && (out_stride_ & (out_stride_ - 1)) == 0) {
      height -= run_packed_rows(height, size);
    }
    if constexpr (Kind != TermKind::kComplexProduct) {
      for (; size == 1 && height > 0; --height, next_row()) {
        *out_ = sum(0, [](const Real* p) { return *p; });
      }
    }
    for (; height > 0; --height, next_row()) {
      run_row(size);
    }
  }

 private:
  static constexpr int kFactors = factors(Kind);
  static constexpr int kRows = Terms * kFactors;
  static constexpr Index kLanes = kLanesOf<Real>;
  static constexpr Index kLine = kLineBytes / sizeof(Real);

  /// The seam of rows so short that a pack holds a whole number of them. Returns how many it took:
  /// never the last, after which a pack would reach past the strip.
  Index run_packed_rows(Index height, Index size) {
    using Number = std::conditional_t<sizeof(Real) == 4, std::int32_t, std::int64_t>;
    simd::PackOf<Number> lanes = {};
    for (int lane = 0; lane < kLanes; ++lane) {
      lanes[lane] = lane;
    }
    const auto inside = (lanes & static_cast<Number>(out_stride_ - 1)) < static_cast<Number>(size);
    Index at = 0;
    for (; at + kLanes <= (height - 1) * out_stride_; at += kLanes) {
      store(out_ + at, inside ? sum(at, [](const Real* p) { return load(p); }) : load(out_ + at));
    }
    out_ += at;
    for (int i = 0; i < kRows; ++i) {
      rows_[i] += at;
    }
    return at >> __builtin_ctzll(out_stride_);
  }

  void run_row(Index size) {
    const auto whole = [](const Real* p) { return load(p); };
    Index at = 0;
    for (; at + kLine <= size; at += kLine) {
      fetch_ahead(at);
      for (Index lane = 0; lane < kLine; lane += kLanes) {
        store(out_ + at + lane, sum(at + lane, whole));
      }
    }
    if (at < size) {
      fetch_ahead(at);
    }
    for (; kLanes < kLine && at + kLanes <= size; at += kLanes) {
      store(out_ + at, sum(at, whole));
    }
    if (const int rest = static_cast<int>(size - at); rest > 0) {
      store(out_ + at, sum(at, [=](const Real* p) { return load(p, rest); }), rest);
    }
  }

  template <typename Load>
  [[nodiscard]] auto sum(Index at, Load get) const {
    using Value = decltype(get(out_));
    Value result = adds_ ? get(out_ + at) : Value{};
    for (Index t = 0; t < Terms; ++t) {
      const Value weight = weights_[t] - Value{};  // in every lane
      const Value a = get(rows_[kFactors * t] + at);
      if constexpr (Kind == TermKind::kLinear) {
        result = multiply_add(weight, a, result);
      } else if constexpr (Kind == TermKind::kRealProduct) {
        result = multiply_add(weight * a, get(rows_[(2 * t) + 1] + at), result);
      } else {
        result = complex_multiply_add(weight * a, get(rows_[(2 * t) + 1] + at), result,
                                      std::make_index_sequence<kLanes>{});
      }
    }
    return result;
  }

  [[gnu::always_inline]] void fetch_ahead(Index at) const {
    const Index ahead = at + (kAheadBytes / Index{sizeof(Real)});
    __builtin_prefetch(out_ + ahead);
    for (int i = 0; i < kRows; ++i) {
      __builtin_prefetch(rows_[i] + ahead);
    }
  }

  void next_row() {
    out_ += out_stride_;
    for (int i = 0; i < kRows; ++i) {
      rows_[i] += strides_[i];
    }
  }

  Real weights_[Terms == 0 ? 1 : Terms] = {};
  const Real* rows_[Terms == 0 ? 1 : kRows] = {};
  Real* out_;
  Index out_stride_;
  const Index* strides_;
  bool adds_;
  bool keeps_gaps_;
};

template <typename Real, TermKind Kind, int Terms>
[[gnu::flatten, gnu::noinline]] void run_pass(const Strip<Real>& strip, Index first,
                                              const Turn& turn) {
  Pass<Real, Kind, Terms>(strip, first, turn).run(turn.height, turn.size);
}

/// The terms of a strip from `first` on, at most `Terms` in a pass.
template <typename Real, TermKind Kind, int Terms = kMostRows / factors(Kind)>
void run_terms(const Strip<Real>& strip, Index first, const Turn& turn) {
  if constexpr (Terms > 0) {
    for (; first + Terms <= strip.terms; first += Terms) {
      run_pass<Real, Kind, Terms>(strip, first, turn);
    }
    run_terms<Real, Kind, Terms - 1>(strip, first, turn);
  } else if (strip.terms == 0) {
    run_pass<Real, Kind, 0>(strip, 0, turn);
  }
}

/// A turn is a few short rows, or a piece of a long one.
template <typename Real, TermKind Kind>
void run_band(const Band<Real>& band) {
  const Index most = kTurnBytes / Index{sizeof(Real)};
  const Index rows = band.length < most ? least(most / band.length, kTurnRows) : 1;
  for (Index row = 0; row < band.height; row += rows) {
    const Index height = least(rows, band.height - row);
    for (Index column = 0; column < band.length; column += most) {
      for (Index i = 0; i < band.count; ++i) {
        const Strip<Real>& strip = band.strips[i];
        const Index size = least(most, strip.size - column);
        if (size > 0) {
          const Turn joined{row, 1, column, size + ((height - 1) * strip.out_stride)};
          run_terms<Real, Kind>(
              strip, 0, strip.gaps == Gaps::kSpoil ? joined : Turn{row, height, column, size});
        }
      }
    }
  }
}

}  // namespace

template <simd::Isa Set, typename Real>
BandKernel<Real> band_kernel_in(TermKind kind) {
  if (kind == TermKind::kLinear) {
    return run_band<Real, TermKind::kLinear>;
  }
  return kind == TermKind::kRealProduct ? run_band<Real, TermKind::kRealProduct>
                                        : run_band<Real, TermKind::kComplexProduct>;
}

template BandKernel<float> band_kernel_in<simd::Isa::CUPCAP_ISA, float>(TermKind);
template BandKernel<double> band_kernel_in<simd::Isa::CUPCAP_ISA, double>(TermKind);

}  // namespace cupcap
