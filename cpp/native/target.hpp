#pragma once

#include <optional>

namespace cupcap::native {

/// AVX2 with FMA if vectors have 32 bytes, AVX-512F if they have 64.
struct Target {
  int vector_bytes;
  bool single;

  [[nodiscard]] int number_bytes() const { return single ? 4 : 8; }
  [[nodiscard]] int vector_registers() const { return vector_bytes / 2; }
};

/// The target that matches the row kernels in use. Nothing on other processors, where the system
/// forbids new machine code, or if the variable CUPCAP_NATIVE is 0.
std::optional<Target> find_target(bool single);

}  // namespace cupcap::native
