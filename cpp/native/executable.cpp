#include "native/executable.hpp"

#include <sys/mman.h>

#include <cstring>
#include <new>

namespace cupcap::native {

std::shared_ptr<std::byte> make_executable(std::span<const std::uint8_t> code) {
  const std::size_t size = code.size();
  void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) {
    throw std::bad_alloc();
  }
  const std::shared_ptr<std::byte> owner(static_cast<std::byte*>(memory),
                                         [size](std::byte* start) { munmap(start, size); });
  std::memcpy(memory, code.data(), size);
  return mprotect(memory, size, PROT_READ | PROT_EXEC) == 0 ? owner : nullptr;
}

}  // namespace cupcap::native
