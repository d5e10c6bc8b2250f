#pragma once

// Between a group and its tangent spaces, value by value. Each function throws
// std::invalid_argument unless its operands hold equally many square matrices of one type.

#include "algebra/cochain.hpp"
#include "gauge/group.hpp"

namespace cupcap::gauge {

/// π(a U*) U, where π is the orthogonal projection onto the Lie algebra.
void project(Family family, Input a, Input links, Output out);

/// exp π(x). It takes no eigenvalues, so that equal or small ones are no special case.
void exponential(Family family, Input x, Output out);

}  // namespace cupcap::gauge
