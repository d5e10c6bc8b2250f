#include "native/target.hpp"

#include <array>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "native/executable.hpp"
#include "simd/dispatch.hpp"

namespace cupcap::native {
namespace {

bool is_allowed() {
  const char* variable = std::getenv("CUPCAP_NATIVE");
  return (variable == nullptr || std::string_view(variable) != "0") &&
         make_executable(std::array<std::uint8_t, 1>{}) != nullptr;
}

}  // namespace

std::optional<Target> find_target(bool single) {
  const simd::Isa isa = simd::chosen_isa();
  static const bool kUsable = isa != simd::Isa::baseline && is_allowed();
  if (!kUsable) {
    return std::nullopt;
  }
  return Target{isa == simd::Isa::avx512 ? 64 : 32, single};
}

}  // namespace cupcap::native
