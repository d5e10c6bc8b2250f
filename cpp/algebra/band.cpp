#include "algebra/band.hpp"

#include <string_view>

#include "simd/rows.hpp"

namespace cupcap {

namespace baseline {
template <typename Real>
BandKernel<Real> kernel(TermKind kind);
}
namespace avx2 {
template <typename Real>
BandKernel<Real> kernel(TermKind kind);
}
namespace avx512 {
template <typename Real>
BandKernel<Real> kernel(TermKind kind);
}

template <typename Real>
BandKernel<Real> band_kernel(TermKind kind) {
  [[maybe_unused]] const std::string_view chosen = simd::row_kernels().name;
#ifdef CUPCAP_X86_KERNELS
  if (chosen == "avx512") {
    return avx512::kernel<Real>(kind);
  }
  if (chosen == "avx2") {
    return avx2::kernel<Real>(kind);
  }
#endif
  return baseline::kernel<Real>(kind);
}

template BandKernel<float> band_kernel(TermKind);
template BandKernel<double> band_kernel(TermKind);

}  // namespace cupcap
