#pragma once

#include <atomic>
#include <memory>

namespace cupcap {

/// A value that is made when first asked for. Threads that ask together may each make it, and all
/// get the first. There is no lock, which a fork could leave held for ever.
template <typename T>
class Lazy {
 public:
  Lazy() = default;
  Lazy(const Lazy&) = delete;
  Lazy& operator=(const Lazy&) = delete;
  ~Lazy() { delete value_.load(); }

  template <typename Make>
  const T& get(Make make) const {
    const T* known = value_.load();
    if (known != nullptr) {
      return *known;
    }
    auto made = std::make_unique<const T>(make());
    return value_.compare_exchange_strong(known, made.get()) ? *made.release() : *known;
  }

 private:
  mutable std::atomic<const T*> value_{nullptr};
};

}  // namespace cupcap
