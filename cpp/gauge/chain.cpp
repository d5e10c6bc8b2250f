#include "gauge/chain.hpp"

#include <algorithm>
#include <cstddef>
#include <memory>
#include <stdexcept>
#include <vector>

#include "gauge/plan.hpp"
#include "gauge/schedule.hpp"
#include "gauge/walker.hpp"
#include "runtime/buffer.hpp"
#include "runtime/threads.hpp"

namespace cupcap::gauge {
namespace {

/// Room for `reals`, aligned as registers are.
template <typename Real>
Real* reserve(Buffer<Real>& buffer, Index reals) {
  constexpr std::size_t kRegister = 64;
  // From this size on a buffer lies on huge pages, which spread evenly over the cache's sets.
  constexpr std::size_t kHuge = 4 << 20;
  std::size_t bytes = (reals * sizeof(Real)) + kRegister;
  bytes = bytes < kHuge / 8 ? bytes : std::max(bytes, kHuge);
  buffer.resize(bytes / sizeof(Real));
  void* memory = buffer.data();
  return static_cast<Real*>(std::align(kRegister, reals * sizeof(Real), memory, bytes));
}

}  // namespace

template <typename Real>
void apply_chain(const Grid& grid, std::span<const Step> steps, std::optional<Family> group,
                 InputOf<Real> a, InputOf<Real> links, OutputOf<Real> out) {
  int degree = a.degree;
  for (const Step& step : steps) {
    if (step.op == Operator::kCurvature &&
        (&step != steps.data() || a.data.data() != links.data.data() || a.type != links.type ||
         degree != 1)) {
      throw std::invalid_argument("only the links themselves have a curvature");
    }
    degree = step.degree(degree);
  }
  require_operands(grid, a, links, out, degree);
  if (group && (degree != 1 || out.type != links.type)) {
    throw std::invalid_argument("only square values on edges can be projected");
  }
  const Plan plan(grid, steps, a.degree, a.type, lane_kernels<Real>().lanes, sizeof(Real));
  if (out.data.empty()) {
    return;
  }
  const Index tiles = plan.tiles.count();
  const int threads = static_cast<int>(std::min<Index>(plan.threads, tiles));
  const Schedule schedule(plan, group.has_value());
  const Index room = schedule.room();
  Buffer<Real> buffer;
  Real* memory = reserve(buffer, threads * room);
  std::vector<Walker<Real>> walkers;
  walkers.reserve(threads);
  for (int thread = 0; thread < threads; ++thread) {
    walkers.emplace_back(grid, plan, schedule, ChainOperands<Real>{group, a, links, out},
                         memory + (thread * room));
  }
  [[maybe_unused]] const Index piece = 1 + (tiles / (Index{32} * threads));
#ifdef _OPENMP
#pragma omp parallel for num_threads(threads) schedule(dynamic, piece)
#endif
  for (Index tile = 0; tile < tiles; ++tile) {
    walkers[thread_number()].walk(tile);
  }
}

template void apply_chain(const Grid&, std::span<const Step>, std::optional<Family>, InputOf<float>,
                          InputOf<float>, OutputOf<float>);
template void apply_chain(const Grid&, std::span<const Step>, std::optional<Family>, Input, Input,
                          Output);

}  // namespace cupcap::gauge
