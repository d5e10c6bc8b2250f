// Chooses among the copies of link_kernels.cpp and lane_kernels.cpp.

#include <string_view>

#include "gauge/lanes.hpp"
#include "gauge/link_sum.hpp"
#include "simd/rows.hpp"

namespace cupcap::gauge {

namespace baseline {
LinkSum kernel(Index n, bool complex, bool starred);
template <typename Real>
const LaneKernels<Real>& lanes();
}  // namespace baseline
namespace avx2 {
LinkSum kernel(Index n, bool complex, bool starred);
template <typename Real>
const LaneKernels<Real>& lanes();
}  // namespace avx2
namespace avx512 {
LinkSum kernel(Index n, bool complex, bool starred);
template <typename Real>
const LaneKernels<Real>& lanes();
}  // namespace avx512

namespace {

[[maybe_unused]] bool chosen(std::string_view name) {
  return simd::row_kernels<double>().name == name;
}

}  // namespace

LinkSum link_sum(Index n, bool complex, bool starred) {
#ifdef CUPCAP_X86_KERNELS
  if (chosen("avx512")) {
    return avx512::kernel(n, complex, starred);
  }
  if (chosen("avx2")) {
    return avx2::kernel(n, complex, starred);
  }
#endif
  return baseline::kernel(n, complex, starred);
}

template <typename Real>
const LaneKernels<Real>& lane_kernels() {
#ifdef CUPCAP_X86_KERNELS
  if (chosen("avx512")) {
    return avx512::lanes<Real>();
  }
  if (chosen("avx2")) {
    return avx2::lanes<Real>();
  }
#endif
  return baseline::lanes<Real>();
}

template const LaneKernels<float>& lane_kernels();
template const LaneKernels<double>& lane_kernels();

}  // namespace cupcap::gauge
