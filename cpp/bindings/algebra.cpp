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

namespace cupcap::bindings {
namespace {

namespace py = pybind11;

/// A degree and the values, which are never converted or copied.
using Operand = std::pair<int, py::array>;
using Face = std::pair<Axes, std::vector<Index>>;
using Term = std::tuple<Axes, double, Face, Face>;

template <typename Double>
CochainView<Double> view(const Operand& operand, Double* data) {
  const auto& [degree, array] = operand;
  const bool complex = py::isinstance<py::array_t<std::complex<double>, py::array::c_style>>(array);
  const bool real = py::isinstance<py::array_t<double, py::array::c_style>>(array);
  const bool aligned = reinterpret_cast<std::uintptr_t>(data) % alignof(double) == 0;
  const bool matrix = array.ndim() == 3;
  if ((!real && !complex) || (!aligned && array.size() > 0) || (!matrix && array.ndim() != 1)) {
    throw std::invalid_argument(
        "values must be an aligned, C-ordered array of float64 or complex128 with 1 or 3 axes");
  }
  return {degree,
          {matrix ? array.shape(1) : 1, matrix ? array.shape(2) : 1, complex},
          {data, static_cast<std::size_t>(array.nbytes()) / sizeof(double)}};
}

Input input(const Operand& a) { return view(a, static_cast<const double*>(a.second.data())); }
Output output(Operand& a) { return view(a, static_cast<double*>(a.second.mutable_data())); }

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
