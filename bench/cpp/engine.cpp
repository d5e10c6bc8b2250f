// Leapfrog steps of a scalar on a periodic grid of 320³ cells, one at a time and tiled in time.
//
// A step counts as reading two levels and writing one, so tiling can pass the triad's rate. The
// operations are the multiply-adds of the linear terms; a sine is not counted.

#include <memory>
#include <random>
#include <string>

#include "measure.hpp"
#include "stencil/marcher.hpp"

namespace cupcap::bench {
namespace {

using namespace stencil;

constexpr Index kExtent = 320;
constexpr double kSquareOfDt = 0.25;
constexpr double kOperationsPerCell = 15;

template <typename Real>
std::shared_ptr<Slab> noise(const Lattice& lattice) {
  auto slab = std::make_shared<Slab>(lattice, 1);
  std::minstd_rand random;  // NOLINT(*-random-generator-seed): both levels are to be the same
  std::uniform_real_distribution<float> uniform(-1, 1);
  for (Index row = 0; row < kExtent * kExtent; ++row) {
    Real* values = slab->origin<Real>() + slab->offset(0, {row / kExtent, row % kExtent});
    for (Index z = 0; z < kExtent; ++z) {
      values[z] = uniform(random);
    }
  }
  slab->wrap();
  return slab;
}

/// The wave equation, or with `sine` that of sine-Gordon.
Program leapfrog(const Lattice& lattice, bool sine) {
  const Operand earlier{0, 0, {0, 0, 0}};
  const Operand current{1, 0, {0, 0, 0}};
  const Operand next{2, 0, {0, 0, 0}};
  Instruction step{Op::kCombine, next, {earlier, current}, {-1, 2 - (6 * kSquareOfDt)}, 0, {}};
  for (int side = 0; side < 6; ++side) {
    step.sources.push_back(current);
    step.sources.back().offset[side / 2] = side % 2 == 0 ? -1 : 1;
    step.coefficients.push_back(kSquareOfDt);
  }
  if (!sine) {
    return {lattice, 3, 0, {step}};
  }
  const Operand force{kRegisters, 0, {}};
  step.sources.push_back(force);
  step.coefficients.push_back(-kSquareOfDt);
  return {lattice, 3, 1, {{Op::kSin, force, {current}, {}, 0, {}}, step}};
}

template <typename Real>
void add_march(bool sine, Index steps) {
  const std::string name = sine ? "sine_gordon" : "wave";
  add(name + "/steps:" + std::to_string(steps) + "/" + precision<Real>(),
      [=](benchmark::State& state) {
        const Lattice lattice({kExtent, kExtent, kExtent}, {true, true, true},
                              sizeof(Real) == sizeof(float));
        Marcher marcher(leapfrog(lattice, sine), {noise<Real>(lattice), noise<Real>(lattice)});
        const double cells = volume(lattice.whole()) * static_cast<double>(steps);
        measure(state, {3 * sizeof(Real) * cells, kOperationsPerCell * cells},
                [&] { marcher.advance(steps); });
        if (marcher.blown_at()) {
          state.SkipWithError("the run blew up");
        }
      });
}

}  // namespace
}  // namespace cupcap::bench

int main(int argc, char** argv) {
  for (const bool sine : {false, true}) {
    for (const int steps : {1, 48}) {
      cupcap::bench::add_march<double>(sine, steps);
      cupcap::bench::add_march<float>(sine, steps);
    }
  }
  return cupcap::bench::run(argc, argv);
}
