#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <new>
#include <vector>

namespace cupcap {

/// Leaves new entries uninitialised, and asks for huge pages: a large table that is filled once
/// and read out of order otherwise spends most of its time on page faults and TLB misses.
template <typename T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <typename U>
  explicit BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    void* memory = ::operator new(count * sizeof(T), alignment(count));
#ifdef MADV_HUGEPAGE
    if (alignment(count) == kHugePage) {
      madvise(memory, count * sizeof(T), MADV_HUGEPAGE);
    }
#endif
    return static_cast<T*>(memory);
  }
  void deallocate(T* memory, std::size_t count) { ::operator delete(memory, alignment(count)); }

  template <typename U>
  void construct(U* entry) {
    ::new (static_cast<void*>(entry)) U;
  }

  bool operator==(const BufferAllocator&) const = default;

 private:
  static constexpr std::align_val_t kHugePage{std::size_t{1} << 21};

  static std::align_val_t alignment(std::size_t count) {
    const bool large = count * sizeof(T) >= 2 * static_cast<std::size_t>(kHugePage);
    return large ? kHugePage : std::align_val_t{alignof(std::max_align_t)};
  }
};

template <typename T>
using Buffer = std::vector<T, BufferAllocator<T>>;

}  // namespace cupcap
