#pragma once

// Sums are taken in double precision, in blocks of a fixed size and then pairwise, so that they do
// not depend on the number of threads.

#include <vector>

#include "algebra/cochain.hpp"

namespace cupcap {

/// The sum of the values: as many doubles as one value has.
template <typename Real>
std::vector<double> total(InputOf<Real> a);

/// Re Tr Σ a b*. Throws std::invalid_argument unless the types and sizes agree.
template <typename Real>
double pairing(InputOf<Real> a, InputOf<Real> b);

}  // namespace cupcap
