#pragma once

// Sums of products of bundles, in the instruction set that this file is compiled for. As in
// simd/pack.hpp, linkage is internal.

#include "gauge/lanes.hpp"
#include "simd/pack.hpp"

namespace cupcap::gauge {
namespace {

using simd::broadcast;
using simd::kLanesOf;
using simd::load;
using simd::opaque;
using simd::PackOf;
using simd::store;

inline void prefetch_some(Forecast& forecast) {
  constexpr Index kLine = 64;
  constexpr Index kLines = 6;
  if (forecast.next >= forecast.end) {
    return;
  }
  const Stretch stretch = *forecast.next;
  // The last lines may overlap the ones before, so that all lie within the stretch.
  const Index last = stretch.bytes - 1 - ((kLines - 1) * kLine);
  const bool finished = forecast.asked >= last;
  for (Index line = 0; last >= 0 && line < kLines; ++line) {
    __builtin_prefetch(stretch.begin + (finished ? last : forecast.asked) + (line * kLine), 0, 2);
  }
  forecast.asked += kLines * kLine;
  if (finished) {
    forecast.asked = 0;
    ++forecast.next;
  }
}

/// `Rows` × `Columns` entries of one bundle of a sum, in registers. Links are N × N, and N = 0
/// stands for any size.
template <typename Real, bool Complex, int Rows, int Columns, int N>
class Window {
 public:
  /// The reals between neighbouring entries of a row.
  static constexpr Index kEntry = Index{kLanesOf<Real>} * (Complex ? 2 : 1);

  Window(Index n, Index row, Index column) : any_n_(n), row_(row), column_(column) {}

  [[gnu::always_inline]] void add(Side side, Real weight, const Real* value, const Real* link,
                                  bool starred) {
    const Index line = n() * kEntry;
    const Entry scale{broadcast(weight), broadcast(starred ? -weight : weight)};
    const Index down = starred ? kEntry : line;
    const Index across = starred ? line : kEntry;
    if (side == Side::kLeft) {
      add_product<true>(scale, link + (row_ * down), down, across, value + (column_ * kEntry), line,
                        kEntry);
    } else if (side == Side::kRight) {
      add_product<false>(scale, value + (row_ * line), line, kEntry, link + (column_ * across),
                         down, across);
    } else {
      each([&](int i, int j) {
        const Entry x = read(value + at(i, j));
        sums_[i][j].real += scale.real * x.real;
        sums_[i][j].imaginary += scale.real * x.imaginary;
      });
    }
  }

  [[gnu::always_inline]] void write(Real* out) const {
    each([&](int i, int j) {
      store(out + at(i, j), sums_[i][j].real);
      if constexpr (Complex) {
        store(out + at(i, j) + kLanesOf<Real>, sums_[i][j].imaginary);
      }
    });
  }

 private:
  struct Entry {
    PackOf<Real> real;
    PackOf<Real> imaginary;
  };

  template <typename Body>
  [[gnu::always_inline]] static void each(Body body) {
#pragma GCC unroll 9
    for (int k = 0; k < Rows * Columns; ++k) {
      body(k / Columns, k % Columns);
    }
  }

  [[nodiscard]] Index n() const { return N == 0 ? any_n_ : N; }
  [[nodiscard]] Index at(int i, int j) const { return (((row_ + i) * n()) + column_ + j) * kEntry; }

  static Entry read(const Real* p) {
    return {load(p), Complex ? load(p + kLanesOf<Real>) : PackOf<Real>{}};
  }

  /// The scale holds the link's weight and its conjugation.
  template <bool IsLink>
  static Entry factor(const Real* p, const Entry& scale) {
    const Entry x = read(p);
    return IsLink ? Entry{x.real * scale.real, x.imaginary * scale.imaginary} : x;
  }

  template <bool LinkFirst>
  [[gnu::always_inline]] void add_product(const Entry& scale, const Real* left, Index left_down,
                                          Index left_across, const Real* right, Index right_down,
                                          Index right_across) {
    for (Index k = 0; k < n(); ++k, left += left_across, right += right_down) {
      each([&](int i, int j) {
        const Entry a = factor<LinkFirst>(left + (i * left_down), scale);
        const Entry b = factor<!LinkFirst>(right + (j * right_across), scale);
        Entry& sum = sums_[i][j];
        sum.real += a.real * b.real;
        if constexpr (Complex) {
          sum.imaginary += a.real * b.imaginary;
          sum.real -= a.imaginary * b.imaginary;
          sum.imaginary += a.imaginary * b.real;
        }
      });
    }
  }

  Index any_n_;
  Index row_;
  Index column_;
  Entry sums_[Rows][Columns]{};
};

/// Computes one window of one bundle.
template <typename Part, typename Real>
[[gnu::always_inline]] inline void sum_bundle(const LaneSum<Real>& sum, Part window, bool starred,
                                              Index value, Index link) {
  const Real* values = sum.memory + value;
  const Real* links = sum.memory + link;
  const LaneTerm* end = sum.terms + sum.count;
  for (const LaneTerm* term = sum.terms; term != end; ++term) {
    prefetch_some(sum.forecast);
    window.add(term->side, static_cast<Real>(term->weight), opaque(values + term->value),
               opaque(links + term->link), starred);
  }
  window.write(opaque(sum.out + value));
}

/// Three complex rows need the 32 registers of AVX-512.
inline constexpr int kComplexRows = simd::kPackBytes == 64 ? 3 : 1;

/// For complex square values, the common case and the one in which every address is a constant.
template <typename Real, int N, bool Starred>
[[gnu::noinline, gnu::flatten]] void sum_squares(const LaneSum<Real>& sum) {
  constexpr int kRows = N == 2 ? 2 : kComplexRows;
  using Part = Window<Real, true, kRows, N, N>;
  constexpr Index kSize = Part::kEntry * N * N;
  for (Index at = 0; at < sum.shape.bundles * kSize; at += kSize) {
    for (Index row = 0; row < N; row += kRows) {
      sum_bundle(sum, Part(N, row, 0), Starred, at, at);
    }
  }
}

template <typename Real, bool Complex, int Rows, int Columns>
[[gnu::noinline, gnu::flatten]] void sum_window(const LaneSum<Real>& sum, Index row, Index column) {
  using Part = Window<Real, Complex, Rows, Columns, 0>;
  const auto [bundles, rows, n, complex] = sum.shape;
  for (Index bundle = 0; bundle < bundles; ++bundle) {
    const Index line = bundle * n * Part::kEntry;
    sum_bundle(sum, Part(n, row, column), sum.starred, line * rows, line * n);
  }
}

/// Computes the rows from `row` on, `Rows` at a time and the rest in lower windows.
template <typename Real, bool Complex, int Rows>
void sum_rows(const LaneSum<Real>& sum, Index row) {
  constexpr void (*kByColumns[])(const LaneSum<Real>&, Index, Index) = {
      sum_window<Real, Complex, Rows, 1>, sum_window<Real, Complex, Rows, 2>,
      sum_window<Real, Complex, Rows, 3>};
  for (; row + Rows <= sum.shape.rows; row += Rows) {
    for (Index column = 0; column < sum.shape.n; column += 3) {
      const Index left = sum.shape.n - column;
      kByColumns[left < 3 ? left - 1 : 2](sum, row, column);
    }
  }
  if constexpr (Rows > 1) {
    sum_rows<Real, Complex, Rows - 1>(sum, row);
  }
}

template <typename Real>
void sum(const LaneSum<Real>& sum) {
  const RowShape& shape = sum.shape;
  if (!shape.complex) {
    sum_rows<Real, false, 3>(sum, 0);
  } else if (shape.rows == 3 && shape.n == 3) {
    sum.starred ? sum_squares<Real, 3, true>(sum) : sum_squares<Real, 3, false>(sum);
  } else if (shape.rows == 2 && shape.n == 2) {
    sum.starred ? sum_squares<Real, 2, true>(sum) : sum_squares<Real, 2, false>(sum);
  } else {
    sum_rows<Real, true, kComplexRows>(sum, 0);
  }
}

}  // namespace
}  // namespace cupcap::gauge
