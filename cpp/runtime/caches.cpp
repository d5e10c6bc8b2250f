#include "runtime/caches.hpp"

#include <unistd.h>

#include <algorithm>

namespace cupcap {
namespace {

constexpr Index kMebibyte = 1ULL << 20U;

/// Zero where the system does not tell.
Index reported([[maybe_unused]] int level) {
#ifdef _SC_LEVEL3_CACHE_SIZE
  return std::max<Index>(sysconf(level == 2 ? _SC_LEVEL2_CACHE_SIZE : _SC_LEVEL3_CACHE_SIZE), 0);
#else
  return 0;
#endif
}

}  // namespace

Index core_cache_bytes() {
  static const Index kReported = reported(2);
  return kReported > 0 ? kReported : kMebibyte;
}

Index working_cache_bytes(int threads) {
  const Index own = core_cache_bytes();
  if (own >= kMebibyte) {
    return own;
  }
  // A smaller one holds no deep tile, so a share of the third level stands in. The size reported
  // for that may be the whole socket's, of which a core reaches only a part.
  static const Index kShared = reported(3);
  return std::clamp(kShared / threads, own, 6 * kMebibyte);
}

}  // namespace cupcap
