#pragma once

// The operators on a mesh. Each face of the result gathers its own terms, in a fixed order: threads
// never write to the same value, and their number does not change it. Each operator throws
// std::invalid_argument if a degree, a value type or a size does not fit.

#include <span>

#include "algebra/cochain.hpp"
#include "topology/mesh.hpp"

namespace cupcap {

void coboundary(const Mesh& mesh, Input a, Output out);
void boundary(const Mesh& mesh, Input a, Output out);

/// Multiplies each face by its weight.
void sharp(const Mesh& mesh, std::span<const double> weights, Input a, Output out);

void multiply(const Mesh& mesh, Product product, Input a, Input b, Output out);

}  // namespace cupcap
