// The engine without Python: a plane wave must follow the dispersion relation of the lattice.

#include <cmath>
#include <cstdlib>
#include <iostream>
#include <memory>
#include <numbers>

#include "stencil/marcher.hpp"

namespace {

using cupcap::Index;
using namespace cupcap::stencil;

constexpr Index kPlanes = 120;
constexpr Index kCells = 1001;
constexpr Index kSteps = 37;
constexpr double kDt = 0.5;
constexpr double kAcross = 3 * 2 * std::numbers::pi / kPlanes;
constexpr double kAlong = 40 * 2 * std::numbers::pi / kCells;

std::shared_ptr<Slab> plane_wave(const Lattice& lattice, Index step) {
  const double frequency =
      2 * std::asin(kDt * std::hypot(std::sin(kAcross / 2), std::sin(kAlong / 2)));
  auto slab = std::make_shared<Slab>(lattice, 1);
  for (Index x = 0; x < kPlanes; ++x) {
    for (Index y = 0; y < kCells; ++y) {
      slab->origin<double>()[slab->offset(0, {x, y})] =
          std::cos((kAcross * static_cast<double>(x)) + (kAlong * static_cast<double>(y)) -
                   (frequency * static_cast<double>(step)));
    }
  }
  slab->wrap();
  return slab;
}

Operand load(int slot, Index x = 0, Index y = 0) { return {slot, 0, {x, y}}; }

Program leapfrog(const Lattice& lattice) {
  constexpr double kSquare = kDt * kDt;
  const Instruction step{
      .op = Op::kCombine,
      .target = load(2),
      .sources = {load(0), load(1), load(1, -1, 0), load(1, 1, 0), load(1, 0, -1), load(1, 0, 1)},
      .coefficients = {-1, 2 - (4 * kSquare), kSquare, kSquare, kSquare, kSquare},
      .box = {}};
  return {lattice, 3, 0, {step}};
}

double distance(const Lattice& lattice, const Slabs& pair) {
  const Operand difference{kRegisters, 0, {}};
  const Program program(lattice, 2, 1,
                        {{Op::kCombine, difference, {load(0), load(1)}, {1, -1}, 0, {}},
                         {Op::kTally, {}, {difference}, {}, 0, {}}});
  return program.run(pair, lattice.whole()).front().largest;
}

}  // namespace

int main() {
  const Lattice lattice({kPlanes, kCells}, {true, true});
  const Slabs levels{plane_wave(lattice, -1), plane_wave(lattice, 0)};
  constexpr Index kCacheThatForcesTiles = 50'000;
  Marcher marcher(leapfrog(lattice), levels, kCacheThatForcesTiles);
  marcher.advance(kSteps);

  const auto& current = levels[(marcher.steps() + 1) % 2];
  const double error = distance(lattice, {current, plane_wave(lattice, kSteps)});
  const double moved = distance(lattice, {current, plane_wave(lattice, 0)});
  std::cout << "error " << error << ", change " << moved << ", tile depth "
            << marcher.steps_per_pass() << '\n';
  return error < 1e-11 && moved > 0.1 && marcher.steps_per_pass() > 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
