// Compiled once per instruction set, under the rules in simd/isa.hpp.
//
// Lanes run along a row of a matrix, so that values are read as they lie in a cochain: a row of a
// product is a sum of the right factor's rows, each times one entry of the left factor.

#include "gauge/link_sum.hpp"
#include "simd/pairs.hpp"

namespace cupcap::gauge {
namespace {

using simd::broadcast;
using simd::kLanes;
using simd::multiply_add;
using simd::opaque;
using simd::Pack;

/// `Rows` rows of a sum, one register wide. Links are N × N, and N = 0 stands for any size.
template <int N, bool Complex, bool Starred, int Rows>
class Tile {
 public:
  /// `column` counts doubles.
  Tile(Index n, Index row, Index column) : n_(n), row_(row), column_(column) {}

  [[gnu::always_inline]] void add(const LinkTerm& term, Index value_offset, Index link_offset) {
    const double* value = opaque(term.value + value_offset);
    const Pack weight = broadcast(term.weight);
    if (term.side == Side::kNeither) {
      for (int i = 0; i < Rows; ++i) {
        by_real_[i] = multiply_add(weight, row_of(value, row_ + i), by_real_[i]);
      }
      return;
    }
    const double* link = opaque(term.link + link_offset);
    if constexpr (N == 3) {
      // A sum reads more streams than the processor foresees.
      for (const Index ahead : kAhead) {
        __builtin_prefetch(value + ahead);
        __builtin_prefetch(link + ahead);
      }
    }
    if (term.side == Side::kLeft) {
      add_product<Starred, false>(weight, link, value);
    } else {
      add_product<false, Starred>(weight, value, link);
    }
  }

  void store(double* out) const {
    for (int i = 0; i < Rows; ++i) {
      double* place = out + at(row_ + i, 0) + column_;
      const Pack sum = Complex ? multiply_add(simd::swap_pairs(by_imaginary_[i]),
                                              simd::repeat_pair(-1, 1), by_real_[i])
                               : by_real_[i];
      lanes() == kLanes ? simd::store(place, sum) : simd::store(place, sum, lanes());
    }
  }

 private:
  static constexpr Index kParts = Complex ? 2 : 1;
  static constexpr Index kAhead[] = {72, 81};

  [[nodiscard]] Index size() const { return N == 0 ? n_ : N; }
  [[nodiscard]] Index at(Index i, Index j) const { return ((i * size()) + j) * kParts; }
  [[nodiscard]] int lanes() const {
    const Index left = at(1, 0) - column_;
    return left < kLanes ? static_cast<int>(left) : kLanes;
  }

  Pack row_of(const double* matrix, Index i) const {
    const double* place = matrix + at(i, 0) + column_;
    return lanes() == kLanes ? simd::load(place) : simd::load(place, lanes());
  }

  /// The same lanes of a row of the transpose.
  Pack column_of(const double* matrix, Index j) const {
    const double* place = matrix + at(column_ / kParts, j);
    if constexpr (Complex) {
      return simd::load_pairs(place, at(1, 0), lanes() / 2);
    }
    const Index stride = at(1, 0);
    Pack x{};
#pragma GCC unroll 8
    for (int lane = 0; lane < kLanes; ++lane) {
      x[lane] = lane < lanes() ? place[lane * stride] : 0.0;
    }
    return x;
  }

  template <bool StarLeft, bool StarRight>
  [[gnu::always_inline]] void add_product(Pack weight, const double* left, const double* right) {
    if constexpr (Complex && StarRight) {
      weight *= simd::repeat_pair(1, -1);
    }
    const Index n = size();
#pragma GCC unroll 3
    for (Index k = 0; k < n; ++k) {
      const Pack row = weight * (StarRight ? column_of(right, k) : row_of(right, k));
      for (int i = 0; i < Rows; ++i) {
        const double* entry = left + (StarLeft ? at(k, row_ + i) : at(row_ + i, k));
        by_real_[i] = multiply_add(broadcast(entry[0]), row, by_real_[i]);
        if constexpr (Complex) {
          by_imaginary_[i] =
              multiply_add(broadcast(entry[1]), StarLeft ? -row : row, by_imaginary_[i]);
        }
      }
    }
  }

  Index n_;
  Index row_;
  Index column_;
  // The sum is by_real_ + i by_imaginary_, after the parts of the left factors' entries.
  Pack by_real_[Rows]{};
  Pack by_imaginary_[Rows]{};
};

/// Computes `Rows` rows of one value of the result, which starts `value_offset` doubles into `out`.
template <int N, bool Complex, bool Starred, int Rows>
[[gnu::always_inline]] inline void sum_rows(double* out, const LinkTerm* terms, int count, Index n,
                                            Index row, Index value_offset, Index link_offset) {
  const Index width = n * (Complex ? 2 : 1);
#pragma GCC unroll 3
  for (Index column = 0; column < width; column += kLanes) {
    Tile<N, Complex, Starred, Rows> tile(n, row, column);
    for (int t = 0; t < count; ++t) {
      tile.add(terms[t], value_offset, link_offset);
    }
    tile.store(out + value_offset);
  }
}

template <int N, bool Complex, bool Starred>
void sum(double* out, const LinkTerm* terms, int count, Index faces, Index rows, Index any_n) {
  constexpr int kRows = N == 0 ? 4 : N;
  const Index n = N == 0 ? any_n : N;
  const Index width = n * (Complex ? 2 : 1);
  for (Index face = 0; face < faces; ++face) {
    const Index value = face * rows * width;
    const Index link = face * n * width;
    // Square values are the common case, and the one in which every address is a constant.
    if (N != 0 && rows == N) {
      sum_rows<N, Complex, Starred, kRows>(out, terms, count, n, 0, link, link);
      continue;
    }
    Index row = 0;
    for (; row + kRows <= rows; row += kRows) {
      sum_rows<N, Complex, Starred, kRows>(out, terms, count, n, row, value, link);
    }
    for (; row < rows; ++row) {
      sum_rows<N, Complex, Starred, 1>(out, terms, count, n, row, value, link);
    }
  }
}

template <bool Complex, bool Starred>
LinkSum sized(Index n) {
  constexpr LinkSum kBySize[] = {sum<0, Complex, Starred>, sum<1, Complex, Starred>,
                                 sum<2, Complex, Starred>, sum<3, Complex, Starred>};
  return kBySize[n <= 3 ? n : 0];
}

}  // namespace

template <simd::Isa Set>
LinkSum link_sum_in(Index n, bool complex, bool starred) {
  if (complex) {
    return starred ? sized<true, true>(n) : sized<true, false>(n);
  }
  return starred ? sized<false, true>(n) : sized<false, false>(n);
}

template LinkSum link_sum_in<simd::Isa::CUPCAP_ISA>(Index, bool, bool);

}  // namespace cupcap::gauge
