#pragma once

// The operators on a mesh. Each face of the result gathers its own terms, in a fixed order: threads
// never write to the same value, and their number does not change it. Each operator throws
// std::invalid_argument if a degree, a value type or a size does not fit.

#include <span>

#include "algebra/cochain.hpp"
#include "topology/mesh.hpp"

namespace cupcap {

template <typename Real>
void coboundary(const Mesh& mesh, InputOf<Real> a, OutputOf<Real> out);
template <typename Real>
void boundary(const Mesh& mesh, InputOf<Real> a, OutputOf<Real> out);

/// Multiplies each face by its weight.
template <typename Real>
void sharp(const Mesh& mesh, std::span<const double> weights, InputOf<Real> a, OutputOf<Real> out);

template <typename Real>
void multiply(const Mesh& mesh, Product product, InputOf<Real> a, InputOf<Real> b,
              OutputOf<Real> out);

}  // namespace cupcap
