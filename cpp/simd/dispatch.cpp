#include "simd/dispatch.hpp"

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

#include "simd/rows.hpp"

namespace cupcap::simd {
namespace {

Isa choose() {
  const std::vector<std::string> names = instruction_sets();
  const char* variable = std::getenv("CUPCAP_SIMD");
  const std::string wanted = variable == nullptr || *variable == 0 ? names.back() : variable;
  if (const auto found = std::ranges::find(names, wanted); found != names.end()) {
    return static_cast<Isa>(found - names.begin());
  }
  std::string list;
  for (const std::string& name : names) {
    list += (list.empty() ? "" : ", ") + name;
  }
  throw std::invalid_argument("CUPCAP_SIMD is '" + wanted + "', but this processor runs " + list);
}

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names{"baseline"};
#ifdef CUPCAP_X86_KERNELS
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    names.emplace_back("avx2");
    if (__builtin_cpu_supports("avx512f")) {
      names.emplace_back("avx512");
    }
  }
#endif
  return names;
}

Isa chosen_isa() {
  static const Isa kChosen = choose();
  return kChosen;
}

template <typename Real>
const RowKernels<Real>& row_kernels() {
  static const auto kChosen = with_isa([]<Isa Set> { return row_kernels_in<Set, Real>(); });
  return kChosen;
}

template const RowKernels<double>& row_kernels();
template const RowKernels<float>& row_kernels();

}  // namespace cupcap::simd
