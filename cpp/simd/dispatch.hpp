#pragma once

#include <string>
#include <vector>

namespace cupcap::simd {

/// The names that CUPCAP_SIMD accepts on this processor, narrowest first.
std::vector<std::string> instruction_sets();

}  // namespace cupcap::simd
