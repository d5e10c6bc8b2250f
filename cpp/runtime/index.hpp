#pragma once

#include <cstdint>

namespace cupcap {

/// Every size, count and offset: grids may have more than 2^31 faces.
using Index = std::int64_t;

}  // namespace cupcap
