// δ, ∂ and the three products on real scalar values, on a periodic grid of 192³ cells.

#include <algorithm>
#include <string>

#include "algebra/grid_operators.hpp"
#include "measure.hpp"

namespace cupcap::bench {
namespace {

constexpr int kAxes = 3;

Grid cube() { return {{192, 192, 192}, {true, true, true}}; }

/// `step` is 1 for δ and −1 for ∂.
template <typename Real>
void add_difference(const std::string& name, int k, int step) {
  add(name + "(" + std::to_string(k) + ")/" + precision<Real>(), [=](benchmark::State& state) {
    const Grid grid = cube();
    const Cochain<Real> a(grid, k);
    Cochain<Real> out(grid, k + step);
    const int higher = step > 0 ? k + 1 : k;
    const Index additions = (grid.count(higher) * 2 * higher) - grid.count(k + step);
    const auto apply = step > 0 ? coboundary<Real> : boundary<Real>;
    measure(state, {a.bytes() + out.bytes(), static_cast<double>(additions)},
            [&] { apply(grid, a.input(), out.output()); });
  });
}

template <typename Real>
void add_product(const std::string& name, Product product, int k, int l, int result) {
  const std::string title = name + "(" + std::to_string(k) + "," + std::to_string(l) + ")/";
  add(title + precision<Real>(), [=](benchmark::State& state) {
    const Grid grid = cube();
    const Cochain<Real> a(grid, k);
    const Cochain<Real> b(grid, l);
    Cochain<Real> out(grid, result);
    // There is a term for each way to cut a face of the highest degree in two.
    const int whole = std::max({k, l, result});
    const int part = std::min({k, l, result});
    const Index terms = grid.count(whole) * (part == 0 ? 1 : whole);
    const auto operations = static_cast<double>((2 * terms) - grid.count(result));
    measure(state, {a.bytes() + b.bytes() + out.bytes(), operations},
            [&] { multiply<Real>(grid, product, a.input(), b.input(), out.output()); });
  });
}

template <typename Real>
void add_all() {
  for (int k = 0; k < kAxes; ++k) {
    add_difference<Real>("coboundary", k, 1);
    add_difference<Real>("boundary", k + 1, -1);
  }
  for (int l = 0; l < kAxes; ++l) {
    add_product<Real>("cup", Product::kCup, 1, l, 1 + l);
    add_product<Real>("cap", Product::kCap, 1 + l, 1, l);
    add_product<Real>("cop", Product::kCop, 1, 1 + l, l);
  }
}

}  // namespace
}  // namespace cupcap::bench

int main(int argc, char** argv) {
  cupcap::bench::add_all<double>();
  cupcap::bench::add_all<float>();
  return cupcap::bench::run(argc, argv);
}
