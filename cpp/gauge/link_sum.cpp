#include "gauge/link_sum.hpp"

#include <string_view>

#include "simd/rows.hpp"

namespace cupcap::gauge {

namespace baseline {
LinkSum kernel(Index n, bool complex, bool starred);
}
namespace avx2 {
LinkSum kernel(Index n, bool complex, bool starred);
}
namespace avx512 {
LinkSum kernel(Index n, bool complex, bool starred);
}

LinkSum link_sum(Index n, bool complex, bool starred) {
  [[maybe_unused]] const std::string_view chosen = simd::row_kernels().name;
#ifdef CUPCAP_X86_KERNELS
  if (chosen == "avx512") {
    return avx512::kernel(n, complex, starred);
  }
  if (chosen == "avx2") {
    return avx2::kernel(n, complex, starred);
  }
#endif
  return baseline::kernel(n, complex, starred);
}

}  // namespace cupcap::gauge
