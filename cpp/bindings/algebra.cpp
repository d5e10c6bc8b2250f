#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <tuple>
#include <utility>
#include <vector>

#include "algebra/grid_operators.hpp"
#include "algebra/mesh_operators.hpp"
#include "algebra/reductions.hpp"
#include "bindings/bindings.hpp"
#include "bindings/operands.hpp"

namespace cupcap::bindings {
namespace {

namespace py = pybind11;

using Face = std::pair<Axes, std::vector<Index>>;
using Term = std::tuple<Axes, double, Face, Face>;

Neighbor neighbor(const Face& face) {
  Neighbor result{.axes = face.first};
  std::copy_n(face.second.begin(), std::min(face.second.size(), result.offset.size()),
              result.offset.begin());
  return result;
}

GridTerms grid_terms(const std::vector<Term>& terms) {
  GridTerms result;
  for (const auto& [axes, weight, left, right] : terms) {
    result.push_back({axes, weight, {neighbor(left), neighbor(right)}});
  }
  return result;
}

/// Calls function(inputs..., out) without the GIL, in the precision of `out`.
template <typename Function, typename... Operands>
void compute(Function function, Operand& out, const Operands&... operands) {
  with_precision(out, [&]<typename Real>(Real /*precision*/) {
    const std::tuple views{input<Real>(operands)..., output<Real>(out)};
    const py::gil_scoped_release release;
    std::apply(function, views);
  });
}

/// Returns function(inputs...), called without the GIL.
template <typename Function, typename... Operands>
auto reduce(Function function, const Operand& first, const Operands&... others) {
  return with_precision(first, [&]<typename Real>(Real /*precision*/) {
    const std::tuple views{input<Real>(first), input<Real>(others)...};
    const py::gil_scoped_release release;
    return std::apply(function, views);
  });
}

template <typename Complex>
void bind_operators(py::module_& module) {
  module.def("coboundary", [](const Complex& complex, const Operand& a, Operand out) {
    compute([&](auto... views) { coboundary(complex, views...); }, out, a);
  });
  module.def("boundary", [](const Complex& complex, const Operand& a, Operand out) {
    compute([&](auto... views) { boundary(complex, views...); }, out, a);
  });
  module.def("sharp",
             [](const Complex& complex, const Plain<double>& array, const Operand& a, Operand out) {
               const std::span<const double> weights(array.data(), array.size());
               compute([&](auto... views) { sharp(complex, weights, views...); }, out, a);
             });
  for (const auto& [name, kind] : {std::pair{"cup", Product::kCup}, std::pair{"cap", Product::kCap},
                                   std::pair{"cop", Product::kCop}}) {
    module.def(name, [product = kind](const Complex& complex, const Operand& a, const Operand& b,
                                      Operand out) {
      compute([&](auto... views) { multiply(complex, product, views...); }, out, a, b);
    });
  }
}

}  // namespace

void bind_algebra(py::module_ module) {
  bind_operators<Grid>(module);
  bind_operators<Mesh>(module);
  module.def("bilinear", [](const Grid& grid, const std::vector<Term>& terms, const Operand& a,
                            const Operand& b, Operand out) {
    compute([&](auto... views) { bilinear(grid, grid_terms(terms), views...); }, out, a, b);
  });
  module.def("total",
             [](const Operand& a) { return reduce([](auto view) { return total(view); }, a); });
  module.def("pairing", [](const Operand& a, const Operand& b) {
    return reduce([](auto... views) { return pairing(views...); }, a, b);
  });
}

}  // namespace cupcap::bindings
