#pragma once

#include "runtime/index.hpp"

namespace cupcap {

/// The cache that a core has to itself, in bytes; 1 MiB where the system does not tell.
Index core_cache_bytes();

/// The cache that each of so many threads may fill with work that it comes back to.
Index working_cache_bytes(int threads);

}  // namespace cupcap
