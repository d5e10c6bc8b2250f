#pragma once

#include "algebra/cochain.hpp"
#include "gauge/group.hpp"

namespace cupcap::gauge {

/// exp π(x). It takes no eigenvalues, so that equal or small ones are no special case.
/// Throws std::invalid_argument unless the operands are equally many square matrices of one type.
void exponential(Family family, Input x, Output out);

}  // namespace cupcap::gauge
