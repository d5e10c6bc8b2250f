// The schedule must keep 64 cores busy: a phase lasts as long as its busiest thread.

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <vector>

#include "stencil/tiling.hpp"

namespace {

using cupcap::Index;
using namespace cupcap::stencil;

constexpr int kThreads = 64;
constexpr Index kCacheBytes = 1 << 20;

/// The share of the threads' time that is work, if each takes the next tile as it gets free.
double efficiency(const Tiling& tiling) {
  Index work = 0;
  Index time = 0;
  for (const auto& phase : tiling.phases) {
    std::vector<Index> loads(kThreads);
    for (const Tile& tile : phase) {
      Index& load = *std::ranges::min_element(loads);
      for (Index step = 0; step < tiling.depth; ++step) {
        const Index sites = tile[0].at(step).size() * tile[1].at(step).size();
        load += sites;
        work += sites;
      }
    }
    time += std::ranges::max(loads);
  }
  return static_cast<double>(work) / static_cast<double>(time * kThreads);
}

bool keeps_busy(const std::vector<Index>& extents, Index components) {
  const Lattice lattice(extents, std::vector<bool>(extents.size(), true));
  const auto tiling = plan_tiling(lattice, {1, 1, 1}, components, kThreads, kCacheBytes);
  const double share = tiling ? efficiency(*tiling) : 0;
  std::cout << extents.size() << " axes of " << extents[0] << ": " << share << '\n';
  return share > 0.75;
}

}  // namespace

int main() {
  const bool passed[] = {keeps_busy({320, 320, 320}, 2), keeps_busy({192, 192, 192}, 6),
                         keeps_busy({512, 512, 512}, 2), keeps_busy({8192, 8192}, 2)};
  return std::ranges::count(passed, false) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
