#include "simd/dispatch.hpp"

#include <cstdlib>
#include <stdexcept>

#include "simd/rows.hpp"

namespace cupcap::simd {

namespace baseline {
extern const RowKernels kKernels;
}
namespace avx2 {
extern const RowKernels kKernels;
}
namespace avx512 {
extern const RowKernels kKernels;
}

namespace {

std::vector<const RowKernels*> supported() {
  std::vector<const RowKernels*> kernels{&baseline::kKernels};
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

const RowKernels& choose() {
  const char* variable = std::getenv("CUPCAP_SIMD");
  const std::string wanted = variable == nullptr ? "" : variable;
  if (wanted.empty()) {
    return *supported().back();
  }
  std::string names;
  for (const RowKernels* kernels : supported()) {
    if (wanted == kernels->name) {
      return *kernels;
    }
    names += (names.empty() ? "" : ", ") + std::string(kernels->name);
  }
  throw std::invalid_argument("CUPCAP_SIMD is '" + wanted + "', but this processor runs " + names);
}

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const RowKernels* kernels : supported()) {
    names.emplace_back(kernels->name);
  }
  return names;
}

const RowKernels& row_kernels() {
  static const RowKernels& chosen = choose();
  return chosen;
}

}  // namespace cupcap::simd
