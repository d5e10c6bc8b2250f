#pragma once

#include <cstdint>

namespace cupcap {

/// Every size, count and offset: grids may have more than 2^31 faces.
using Index = std::int64_t;

/// a / b rounded up, for a ≥ 0 and b > 0.
constexpr Index divide_up(Index a, Index b) { return (a + b - 1) / b; }

/// x modulo n, in [0, n). Divides only when x is more than a period away.
constexpr Index wrapped(Index x, Index n) {
  if (x < -n || x >= 2 * n) {
    x %= n;
  }
  if (x < 0) {
    return x + n;
  }
  return x < n ? x : x - n;
}

}  // namespace cupcap
