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

/// The arguments are evaluated first, while the GIL is still held.
template <typename Function, typename... Arguments>
auto without_gil(Function function, const Arguments&... arguments) {
  const py::gil_scoped_release release;
  return function(arguments...);
}

template <typename Complex>
void bind_operators(py::module_& module) {
  using Linear = void (*)(const Complex&, Input, Output);
  using Weighted = void (*)(const Complex&, std::span<const double>, Input, Output);
  using Bilinear = void (*)(const Complex&, Product, Input, Input, Output);
  using Weights = py::array_t<double, py::array::c_style>;
  module.def("coboundary", [](const Complex& complex, const Operand& a, Operand out) {
    without_gil<Linear>(coboundary, complex, input(a), output(out));
  });
  module.def("boundary", [](const Complex& complex, const Operand& a, Operand out) {
    without_gil<Linear>(boundary, complex, input(a), output(out));
  });
  module.def("sharp",
             [](const Complex& complex, const Weights& weights, const Operand& a, Operand out) {
               without_gil<Weighted>(sharp, complex, std::span(weights.data(), weights.size()),
                                     input(a), output(out));
             });
  for (const auto& [name, kind] : {std::pair{"cup", Product::kCup}, std::pair{"cap", Product::kCap},
                                   std::pair{"cop", Product::kCop}}) {
    module.def(name, [product = kind](const Complex& complex, const Operand& a, const Operand& b,
                                      Operand out) {
      without_gil<Bilinear>(multiply, complex, product, input(a), input(b), output(out));
    });
  }
}

}  // namespace

void bind_algebra(py::module_ module) {
  bind_operators<Grid>(module);
  bind_operators<Mesh>(module);
  module.def("bilinear", [](const Grid& grid, const std::vector<Term>& terms, const Operand& a,
                            const Operand& b, Operand out) {
    without_gil(bilinear, grid, grid_terms(terms), input(a), input(b), output(out));
  });
  module.def("total", [](const Operand& a) { return without_gil(total, input(a)); });
  module.def("pairing", [](const Operand& a, const Operand& b) {
    return without_gil(pairing, input(a), input(b));
  });
}

}  // namespace cupcap::bindings
