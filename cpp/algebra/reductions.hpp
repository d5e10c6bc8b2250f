#pragma once

// Sums are taken in blocks of a fixed size and then pairwise, so that they do not depend on the
// number of threads.

#include <vector>

#include "algebra/cochain.hpp"

namespace cupcap {

/// The sum of the values: as many doubles as one value has.
std::vector<double> total(Input a);

/// Re Tr Σ a b*. Throws std::invalid_argument unless the types and sizes agree.
double pairing(Input a, Input b);

}  // namespace cupcap
