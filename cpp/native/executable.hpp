#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

namespace cupcap::native {

/// A copy of machine code that can be run. It is never writable and executable at once.
/// Null if the system forbids such memory.
std::shared_ptr<std::byte> make_executable(std::span<const std::uint8_t> code);

}  // namespace cupcap::native
