// Chooses among the copies of link_kernels.cpp and lane_kernels.cpp.

#include "simd/dispatch.hpp"

#include "gauge/lanes.hpp"
#include "gauge/link_sum.hpp"

namespace cupcap::gauge {

LinkSum link_sum(Index n, bool complex, bool starred) {
  return simd::with_isa([=]<simd::Isa Set> { return link_sum_in<Set>(n, complex, starred); });
}

template <typename Real>
const LaneKernels<Real>& lane_kernels() {
  static const auto kChosen =
      simd::with_isa([]<simd::Isa Set> { return lane_kernels_in<Set, Real>(); });
  return kChosen;
}

template const LaneKernels<float>& lane_kernels();
template const LaneKernels<double>& lane_kernels();

}  // namespace cupcap::gauge
