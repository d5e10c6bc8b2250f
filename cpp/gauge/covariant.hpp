#pragma once

// The operators of a gauge field U, on a Grid or a Mesh. Operands are all real or all complex. Each
// operator throws std::invalid_argument if a degree, a value type or a size does not fit.

#include <cstdint>
#include <span>

#include "algebra/cochain.hpp"

namespace cupcap::gauge {

enum class Representation : std::uint8_t { kFundamental, kAdjoint };

/// δA + A ⌣ A, where A = U − 1.
template <typename Complex>
void curvature(const Complex& complex, Input links, Output out);

/// δa − (−1)^k a ⌣ A, and + A ⌣ a in the adjoint representation.
template <typename Complex>
void covariant_coboundary(const Complex& complex, Representation rep, Input a, Input links,
                          Output out);

/// The adjoint of that for the pairing. Any `weights` multiply a first, as those of `sharp` do.
template <typename Complex>
void covariant_boundary(const Complex& complex, Representation rep, std::span<const double> weights,
                        Input a, Input links, Output out);

}  // namespace cupcap::gauge
