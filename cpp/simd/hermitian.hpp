#pragma once

// Two ways to compute with functions of one traceless Hermitian matrix K in each lane. An element
// of either algebra is an array of size() packs. As in pack.hpp, linkage is internal.

#include "runtime/index.hpp"
#include "simd/pack.hpp"

namespace cupcap::simd {
namespace {

/// Elements are matrices, row by row, real part first. Their order is N, or `order` if N is 0.
template <int N>
struct Matrices {
  Index order;
  const Pack* generator;

  [[nodiscard]] Index n() const { return N == 0 ? order : N; }
  [[nodiscard]] Index size() const { return 2 * n() * n(); }
  [[nodiscard]] Index at(Index row, Index column) const { return 2 * ((row * n()) + column); }

  /// out = K + shift
  void shifted(Pack* out, Pack shift) const {
    for (Index e = 0; e < size(); ++e) {
      out[e] = generator[e];
    }
    for (Index i = 0; i < n(); ++i) {
      out[at(i, i)] += shift;
    }
  }

  void multiply(Pack* out, const Pack* a, const Pack* b) const {
    for (Index i = 0; i < n(); ++i) {
      for (Index j = 0; j < n(); ++j) {
        Pack sums[4] = {};
        for (Index k = 0; k < n(); ++k) {
          const Pack* x = a + at(i, k);
          const Pack* y = b + at(k, j);
          sums[0] = multiply_add(x[0], y[0], sums[0]);
          sums[1] = multiply_add(x[1], y[1], sums[1]);
          sums[2] = multiply_add(x[0], y[1], sums[2]);
          sums[3] = multiply_add(x[1], y[0], sums[3]);
        }
        out[at(i, j)] = sums[0] - sums[1];
        out[at(i, j) + 1] = sums[2] + sums[3];
      }
    }
  }

  [[nodiscard]] Pack trace(const Pack* a) const {
    Pack sum = {};
    for (Index i = 0; i < n(); ++i) {
      sum += a[at(i, i)];
    }
    return sum;
  }

  [[nodiscard]] Pack trace_of_product(const Pack* a, const Pack* b) const {
    Pack sum = {};
    for (Index e = 0; e < size(); ++e) {
      sum = multiply_add(a[e], b[e], sum);
    }
    return sum;
  }
};

/// Elements are the real coefficients of 1, K, …, K^(N-1), which is enough by Cayley–Hamilton.
/// A product is then far cheaper than one of matrices, but the basis is ill-conditioned for large
/// N.
template <int N>
struct Polynomials {
  static_assert(1 <= N && N <= 3);
  Pack square_trace;  ///< tr K²
  Pack determinant;   ///< tr K³ / 3, used if N is 3

  static constexpr Index n() { return N; }
  static constexpr Index size() { return N; }

  static void shifted(Pack* out, Pack shift) {
    out[0] = shift;
    for (int e = 1; e < N; ++e) {
      out[e] = broadcast(e == 1 ? 1.0 : 0.0);
    }
  }

  void multiply(Pack* out, const Pack* a, const Pack* b) const {
    Pack full[(2 * N) - 1] = {};
    for (int i = 0; i < N; ++i) {
      for (int j = 0; j < N; ++j) {
        full[i + j] = multiply_add(a[i], b[j], full[i + j]);
      }
    }
    // K² = tr K² / 2 if N is 2, and K³ = K tr K² / 2 + det K if N is 3.
    for (int e = (2 * N) - 2; e >= N; --e) {
      full[e - 2] = multiply_add(full[e], 0.5 * square_trace, full[e - 2]);
      if constexpr (N == 3) {
        full[e - 3] = multiply_add(full[e], determinant, full[e - 3]);
      }
    }
    for (int e = 0; e < N; ++e) {
      out[e] = full[e];
    }
  }

  [[nodiscard]] Pack trace(const Pack* a) const {
    const Pack scalar_part = broadcast(double{N}) * a[0];
    return N == 3 ? multiply_add(a[N - 1], square_trace, scalar_part) : scalar_part;
  }

  [[nodiscard]] Pack trace_of_product(const Pack* a, const Pack* b) const {
    Pack product[N];
    multiply(product, a, b);
    return trace(product);
  }
};

}  // namespace
}  // namespace cupcap::simd
