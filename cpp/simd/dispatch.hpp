#pragma once

#include <string>
#include <vector>

#include "simd/isa.hpp"

namespace cupcap::simd {

/// The names of the instruction sets that this processor runs, in the order of Isa.
std::vector<std::string> instruction_sets();

/// The widest of them, or the one named by the variable CUPCAP_SIMD.
/// Throws std::invalid_argument if that name is unknown or the processor lacks the instructions.
Isa chosen_isa();

/// Returns `body.operator()<chosen_isa()>()`, and instantiates it only for what was compiled.
template <typename Body>
auto with_isa(Body body) {
  [[maybe_unused]] const Isa chosen = chosen_isa();
#ifdef CUPCAP_X86_KERNELS
  if (chosen == Isa::avx512) {
    return body.template operator()<Isa::avx512>();
  }
  if (chosen == Isa::avx2) {
    return body.template operator()<Isa::avx2>();
  }
#endif
  return body.template operator()<Isa::baseline>();
}

}  // namespace cupcap::simd
