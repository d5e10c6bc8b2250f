#include <pybind11/complex.h>
#include <pybind11/numpy.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <utility>

#include "bindings/bindings.hpp"
#include "bindings/operands.hpp"
#include "gauge/covariant.hpp"
#include "gauge/elements.hpp"
#include "gauge/plaquettes.hpp"
#include "gauge/tangents.hpp"

namespace cupcap::bindings {
namespace {

namespace py = pybind11;
using gauge::Family;
using gauge::Representation;

/// The arguments are evaluated first, while the GIL is still held.
template <typename Function, typename... Arguments>
void without_gil(Function function, const Arguments&... arguments) {
  const py::gil_scoped_release release;
  function(arguments...);
}

template <typename Complex>
void bind_operators(py::module_& module) {
  module.def("curvature", [](const Complex& complex, const Operand& links, Operand out) {
    without_gil(gauge::curvature<Complex>, complex, input(links), output(out));
  });
  module.def("plaquettes", [](const Complex& complex, const Operand& links, Operand out) {
    using Loops = void (*)(const Complex&, Input, Output);
    without_gil<Loops>(gauge::plaquettes, complex, input(links), output(out));
  });
  module.def("covariant_coboundary", [](const Complex& complex, Representation rep,
                                        const Operand& a, const Operand& links, Operand out) {
    without_gil(gauge::covariant_coboundary<Complex>, complex, rep, input(a), input(links),
                output(out));
  });
  module.def("covariant_boundary", [](const Complex& complex, Representation rep,
                                      const Plain<double>& weights, const Operand& a,
                                      const Operand& links, Operand out) {
    without_gil(gauge::covariant_boundary<Complex>, complex, rep,
                std::span(weights.data(), weights.size()), input(a), input(links), output(out));
  });
}

}  // namespace

void bind_gauge(py::module_ module) {
  py::enum_<Representation>(module, "Representation")
      .value("fundamental", Representation::kFundamental)
      .value("adjoint", Representation::kAdjoint);
  py::enum_<Family>(module, "Family")
      .value("U", Family::kUnitary)
      .value("SU", Family::kSpecialUnitary)
      .value("SO", Family::kSpecialOrthogonal);
  bind_operators<Grid>(module);
  bind_operators<Mesh>(module);
  module.def("project", [](Family family, const Operand& a, const Operand& links, Operand out) {
    without_gil(gauge::project, family, input(a), input(links), output(out));
  });
  module.def("exponential", [](Family family, const Operand& x, Operand out) {
    without_gil(gauge::exponential, family, input(x), output(out));
  });
  module.def("haar", [](Family family, Operand x) { without_gil(gauge::haar, family, output(x)); });
  module.def("defects", [](Family family, const Operand& x, Operand out) {
    without_gil(gauge::defects, family, input(x), output(out).data);
  });
  module.def("transport", [](const Operand& links, const Plain<Index>& edges,
                             const Plain<bool>& forwards, Operand out) {
    without_gil(gauge::transport, input(links), std::span(edges.data(), edges.size()),
                std::span(forwards.data(), forwards.size()), output(out));
  });
}

}  // namespace cupcap::bindings
