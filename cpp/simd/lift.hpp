#pragma once

// The row kernel that lifts X = iH to the unitary matrix iH + sqrt(1 - H²).

#include "runtime/index.hpp"
#include "simd/cosine.hpp"
#include "simd/hermitian.hpp"
#include "simd/pack.hpp"
#include "simd/rows.hpp"

namespace cupcap::simd {
namespace {

static_assert((kCosineElements + 2) * kPackBytes <= kLiftScratch);

/// Turns X into the traceless part of H. Returns tr H / n, or NaN if X is not finite.
template <int N>
Pack split(const Matrices<N>& matrices, Pack* x) {
  Pack poison = {};
  for (Index e = 0; e < matrices.size(); ++e) {
    poison = multiply_add(x[e], Pack{}, poison);
  }
  for (Index i = 0; i < matrices.n(); ++i) {
    for (Index j = i; j < matrices.n(); ++j) {
      Pack* upper = x + matrices.at(i, j);
      Pack* lower = x + matrices.at(j, i);
      const Pack real = 0.5 * (upper[1] + lower[1]);
      const Pack imaginary = 0.5 * (lower[0] - upper[0]);
      upper[0] = lower[0] = real;
      upper[1] = imaginary;
      lower[1] = -imaginary;
    }
  }
  const Pack mean = matrices.trace(x) / static_cast<double>(matrices.n());
  for (Index i = 0; i < matrices.n(); ++i) {
    x[matrices.at(i, i)] -= mean;
  }
  return mean + poison;
}

/// Solves tr arcsin(K + shift) = 0 to third order in K, where that is small enough to trust.
inline Pack first_shift(double order, Pack square_trace, Pack cube_trace) {
  return square_trace < 0.5 ? cube_trace / ((-6 * order) - (3 * square_trace)) : Pack{};
}

/// Writes the versine of H as a matrix, and returns the shift of H from K, NaN on failure.
template <int N>
Pack find_versine(const Matrices<N>& matrices, Pack mean, bool special, Pack* versine,
                  Pack* scratch) {
  const Pack* k = matrices.generator;
  matrices.multiply(versine, k, k);
  const Pack square_trace = matrices.trace(versine);
  const Pack cube_trace = N == 1 || N == 2 ? Pack{} : matrices.trace_of_product(versine, k);
  const auto solve = [&](auto& cosine) {
    if (!special) {
      return cosine.at(mean);
    }
    // The trace of X has no say, but a NaN in it has.
    const Pack start =
        (0.0 * mean) + first_shift(static_cast<double>(matrices.n()), square_trace, cube_trace);
    return N == 1 || N == 2 ? cosine.at(start) : cosine.at_traceless_angle(start);
  };

  if constexpr (N == 0) {
    Cosine cosine(matrices, scratch);
    const Pack shift = solve(cosine);
    for (Index e = 0; e < matrices.size(); ++e) {
      versine[e] = cosine.versine()[e];
    }
    return shift;
  } else {
    Pack elements[kCosineElements * N] = {};
    Cosine cosine(Polynomials<N>{square_trace, cube_trace / 3.0}, elements);
    const Pack shift = solve(cosine);
    Pack coefficients[3] = {};
    for (int e = 0; e < N; ++e) {
      coefficients[e] = cosine.versine()[e];
    }
    for (Index e = 0; e < matrices.size(); ++e) {
      versine[e] = multiply_add(coefficients[2], versine[e], coefficients[1] * k[e]);
    }
    for (Index i = 0; i < N; ++i) {
      versine[matrices.at(i, i)] += coefficients[0];
    }
    return shift;
  }
}

/// Replaces X by V, at the start of the scratch.
template <int N>
[[gnu::flatten]] void lift_pack(Pack* k, Index order, bool special) {
  const Matrices<N> matrices{order, k};
  Pack* versine = k + matrices.size();
  const Pack mean = split(matrices, k);
  const Pack shift = find_versine(matrices, mean, special, versine, versine + matrices.size());

  const Mask solved = abs(shift) < 1.0;
  // Adding zero clears the sign of a zero, which idling beside a slower lane can change.
  const auto checked = [&](Pack x) { return solved ? x + 0.0 : not_a_number(); };
  for (Index i = 0; i < matrices.n(); ++i) {
    for (Index j = 0; j < matrices.n(); ++j) {
      const Index e = matrices.at(i, j);
      const Pack real = i == j ? 1.0 - versine[e] : -k[e + 1] - versine[e];
      k[e + 1] = checked(k[e] + (i == j ? shift : -versine[e + 1]));
      k[e] = checked(real);
    }
  }
}

/// In doubles whatever the rows hold.
template <typename Real>
void lift(const Lift<Real>& job, Index n) {
  constexpr void (*kByOrder[])(Pack*, Index, bool) = {lift_pack<0>, lift_pack<1>, lift_pack<2>,
                                                      lift_pack<3>};
  auto* matrix = static_cast<Pack*>(job.scratch);
  const Index entries = 2 * job.order * job.order;
  for (Index at = 0; at < n; at += kLanes) {
    const int lanes = at + kLanes <= n ? kLanes : static_cast<int>(n - at);
    for (Index e = 0; e < entries; ++e) {
      matrix[e] = load_doubles(job.rows[e] + at, lanes);
    }
    kByOrder[job.order <= 3 ? job.order : 0](matrix, job.order, job.special);
    for (Index e = 0; e < entries; ++e) {
      store_doubles(job.out + (e * job.pitch) + at, matrix[e], lanes);
    }
  }
}

}  // namespace
}  // namespace cupcap::simd
