#pragma once

#include <cstdint>

#include "runtime/index.hpp"
#include "simd/isa.hpp"

namespace cupcap::gauge {

/// The side on which a link multiplies a value.
enum class Side : std::uint8_t { kNeither, kLeft, kRight };

/// weight · value, weight · link · value, or weight · value · link.
struct LinkTerm {
  Side side;
  double weight;
  const double* value;
  const double* link;
};

/// out = Σ terms, on each of `faces` consecutive values of `rows` × n entries and links of n × n.
/// Only the value of a term without a link may be `out` itself.
using LinkSum = void (*)(double* out, const LinkTerm* terms, int count, Index faces, Index rows,
                         Index n);

/// With `starred` the kernel takes the conjugate transpose of each link.
template <simd::Isa Set>
LinkSum link_sum_in(Index n, bool complex, bool starred);

/// That of the chosen instruction set.
LinkSum link_sum(Index n, bool complex, bool starred);

}  // namespace cupcap::gauge
