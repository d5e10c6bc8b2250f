#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <optional>
#include <span>
#include <vector>

#include "bindings/bindings.hpp"
#include "bindings/operands.hpp"
#include "gauge/chain.hpp"
#include "gauge/elements.hpp"
#include "gauge/exponential.hpp"
#include "gauge/lone_step.hpp"
#include "gauge/plaquettes.hpp"

namespace cupcap::bindings {
namespace {

namespace py = pybind11;
using gauge::Family;
using gauge::Operator;
using gauge::Representation;
using gauge::Step;

/// The arguments are evaluated first, while the GIL is still held.
template <typename Function, typename... Arguments>
void without_gil(Function function, const Arguments&... arguments) {
  const py::gil_scoped_release release;
  function(arguments...);
}

template <typename Complex>
void plaquettes(const Complex& complex, const Operand& links, Operand out) {
  using Loops = void (*)(const Complex&, Input, Output);
  without_gil<Loops>(gauge::plaquettes, complex, input(links), output(out));
}

template <typename Complex>
void apply_step(const Complex& complex, const Step& step, const Operand& a, const Operand& links,
                Operand out) {
  using Apply = void (*)(const Complex&, const Step&, Input, Input, Output);
  without_gil<Apply>(gauge::apply_step, complex, step, input(a), input(links), output(out));
}

void apply_chain(const Grid& grid, const std::vector<Step>& steps, std::optional<Family> group,
                 const Operand& a, const Operand& links, Operand out) {
  with_precision(a, [&]<typename Real>(Real) {
    without_gil(gauge::apply_chain<Real>, grid, steps, group, input<Real>(a), input<Real>(links),
                output<Real>(out));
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
  py::enum_<Operator>(module, "Operator")
      .value("curvature", Operator::kCurvature)
      .value("coboundary", Operator::kCoboundary)
      .value("boundary", Operator::kBoundary);
  py::class_<Step>(module, "Step")
      .def(py::init([](Operator op, Representation rep, const Plain<double>& weights) {
        return Step{op, rep, {weights.data(), weights.data() + weights.size()}};
      }));
  module.def("apply_chain", apply_chain);
  module.def("apply_step", apply_step<Grid>);
  module.def("apply_step", apply_step<Mesh>);
  module.def("plaquettes", plaquettes<Grid>);
  module.def("plaquettes", plaquettes<Mesh>);
  module.def("exponential", [](Family family, const Operand& x, Operand out) {
    without_gil(gauge::exponential, family, input(x), output(out));
  });
  module.def("haar", [](Family family, Operand x) { without_gil(gauge::haar, family, output(x)); });
  module.def("defects", [](Family family, const Operand& x, Operand out) {
    without_gil(gauge::defects, family, input(x), output(out).data);
  });
  module.def("transport", [](const Operand& links, const Plain<bool>& forwards, Operand out) {
    without_gil(gauge::transport, input(links), std::span(forwards.data(), forwards.size()),
                output(out));
  });
}

}  // namespace cupcap::bindings
