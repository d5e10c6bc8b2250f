#include "simd/dispatch.hpp"

#include <cstdlib>
#include <stdexcept>
#include <type_traits>

#include "simd/rows.hpp"

namespace cupcap::simd {

namespace baseline {
extern const KernelSet kKernels;
}
namespace avx2 {
extern const KernelSet kKernels;
}
namespace avx512 {
extern const KernelSet kKernels;
}

namespace {

std::vector<const KernelSet*> supported() {
  std::vector<const KernelSet*> kernels{&baseline::kKernels};
#ifdef CUPCAP_X86_KERNELS
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    kernels.push_back(&avx2::kKernels);
  }
  if (__builtin_cpu_supports("avx512f")) {
    kernels.push_back(&avx512::kKernels);
  }
#endif
  return kernels;
}

const KernelSet& choose() {
  const char* variable = std::getenv("CUPCAP_SIMD");
  const std::string wanted = variable == nullptr ? "" : variable;
  if (wanted.empty()) {
    return *supported().back();
  }
  std::string names;
  for (const KernelSet* kernels : supported()) {
    if (wanted == kernels->doubles.name) {
      return *kernels;
    }
    names += (names.empty() ? "" : ", ") + std::string(kernels->doubles.name);
  }
  throw std::invalid_argument("CUPCAP_SIMD is '" + wanted + "', but this processor runs " + names);
}

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const KernelSet* kernels : supported()) {
    names.emplace_back(kernels->doubles.name);
  }
  return names;
}

template <typename Real>
const RowKernels<Real>& row_kernels() {
  static const KernelSet& chosen = choose();
  if constexpr (std::is_same_v<Real, float>) {
    return chosen.floats;
  } else {
    return chosen.doubles;
  }
}

template const RowKernels<double>& row_kernels();
template const RowKernels<float>& row_kernels();

}  // namespace cupcap::simd
