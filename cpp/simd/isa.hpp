#pragma once

#include <cstdint>

namespace cupcap::simd {

/// The instruction sets, narrowest first, spelt as the build and the variable CUPCAP_SIMD do.
///
/// A file of kernels is compiled once for each, with CUPCAP_ISA naming it, and instantiates a
/// template for that one alone. It may use no inline function of another library, or the linker
/// could hand an AVX-512 copy of it to every caller.
enum class Isa : std::uint8_t { baseline, avx2, avx512 };

}  // namespace cupcap::simd
