#pragma once

// Making, testing and multiplying group elements. Each function throws std::invalid_argument unless
// its operands hold equally many square matrices of one type.

#include <span>

#include "algebra/cochain.hpp"
#include "gauge/group.hpp"

namespace cupcap::gauge {

/// Turns matrices of independent normal entries into Haar-distributed elements, in place.
void haar(Family family, Output x);

/// For each matrix, the most by which it misses an equation of the group: infinite if not finite.
void defects(Family family, Input x, std::span<double> out);

/// The product of the links in their order, as the one value of `out`. A step that is not
/// `forwards` takes the conjugate transpose.
void transport(Input links, std::span<const bool> forwards, Output out);

}  // namespace cupcap::gauge
