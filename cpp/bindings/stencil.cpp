#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bindings/bindings.hpp"
#include "stencil/marcher.hpp"
#include "stencil/program.hpp"

namespace cupcap::bindings {
namespace {

namespace py = pybind11;
using namespace py::literals;
using namespace stencil;

using Pairs = std::vector<std::pair<Index, Index>>;
using WithoutGil = py::call_guard<py::gil_scoped_release>;

using Tables =
    std::vector<std::pair<std::shared_ptr<Points>, py::array_t<double, py::array::c_style>>>;

std::vector<Series> to_series(Tables& tables) {
  std::vector<Series> series;
  for (auto& [points, table] : tables) {
    if (!points) {
      throw py::type_error("a series needs points, not None");
    }
    series.push_back({points.get(), std::span(table.mutable_data(), table.size())});
  }
  return series;
}

Box to_box(const Pairs& pairs) {
  Box box;
  for (const auto& [lo, hi] : pairs) {
    box.push_back({lo, hi});
  }
  return box;
}

py::array view(const py::object& owner) {
  const auto& slab = owner.cast<const Slab&>();
  const Index size = slab.lattice().number_bytes();
  std::vector<py::ssize_t> shape{slab.components()};
  std::vector<py::ssize_t> strides{slab.lattice().pitch() * size};
  for (int axis = 0; axis < slab.lattice().axes(); ++axis) {
    shape.push_back(slab.extent(axis));
    strides.push_back(slab.stride(axis) * size);
  }
  return slab.lattice().with_real(
      [&]<typename Real>(Real) { return py::array(shape, strides, slab.origin<Real>(), owner); });
}

void bind_storage(py::module_& module) {
  module.attr("REACH") = kReach;

  py::class_<Lattice>(module, "Lattice")
      .def(py::init<std::vector<Index>, std::vector<bool>, bool>(), "extents"_a, "periodic"_a,
           "single"_a = false)
      .def_property_readonly("single", &Lattice::single)
      .def_property_readonly("extents", &Lattice::extents)
      .def_property_readonly("periodic", &Lattice::periodic);

  py::class_<Slab, std::shared_ptr<Slab>>(module, "Slab")
      .def(py::init<Lattice, Index, std::optional<Index>>(), "lattice"_a, "components"_a,
           "planes"_a = py::none())
      .def(py::init<const Lattice&, Index, std::vector<Index>>(), "lattice"_a, "components"_a,
           "planes"_a)
      .def_static("size_in_bytes", &Slab::size_in_bytes, "lattice"_a, "components"_a)
      .def_property_readonly("nbytes", &Slab::bytes)
      .def("view", &view)
      .def("wrap", &Slab::wrap, WithoutGil());

  py::class_<Points, std::shared_ptr<Points>>(module, "Points")
      .def(py::init([](const Slab& like, const py::array_t<Index, py::array::c_style>& places) {
             return Points(like, std::span(places.data(), places.size()));
           }),
           "like"_a, "places"_a);
}

void bind_instructions(py::module_& module) {
  py::class_<Operand>(module, "Operand")
      .def(py::init<int, int, std::vector<Index>>(), "slot"_a, "component"_a, "offset"_a);

  py::enum_<simd::Join>(module, "Join")
      .value("PLUS", simd::Join::kPlus)
      .value("TIMES", simd::Join::kTimes)
      .value("OVER", simd::Join::kOver);

  py::enum_<Op>(module, "Op")
      .value("COMBINE", Op::kCombine)
      .value("MULTIPLY", Op::kMultiply)
      .value("ABS", Op::kAbs)
      .value("RECIPROCAL", Op::kReciprocal)
      .value("SQRT", Op::kSqrt)
      .value("SIN", Op::kSin)
      .value("COS", Op::kCos)
      .value("SINH", Op::kSinh)
      .value("COSH", Op::kCosh)
      .value("EXP", Op::kExp)
      .value("LOG", Op::kLog)
      .value("POWER", Op::kPower)
      .value("ATAN2", Op::kAtan2)
      .value("PROFILE", Op::kProfile)
      .value("CLIP", Op::kClip)
      .value("TALLY", Op::kTally)
      .value("LIFT", Op::kLift);

  py::class_<Instruction>(module, "Instruction")
      .def(py::init([](Op op, std::optional<Operand> target, std::vector<Operand> sources,
                       std::vector<double> coefficients, double bias,
                       const std::optional<Pairs>& box, std::vector<simd::Join> joins) {
             return Instruction{
                 op,
                 std::move(target),
                 std::move(sources),
                 std::move(coefficients),
                 bias,
                 box ? std::optional(to_box(*box)) : std::nullopt,
                 std::move(joins),
             };
           }),
           "op"_a, "target"_a, "sources"_a, "coefficients"_a = std::vector<double>(),
           "bias"_a = 0.0, "box"_a = py::none(), "joins"_a = std::vector<simd::Join>());
}

void bind_execution(py::module_& module) {
  py::class_<Tally>(module, "Tally")
      .def_readonly("sum", &Tally::sum)
      .def_readonly("absolute_sum", &Tally::absolute_sum)
      .def_readonly("largest", &Tally::largest)
      .def_readonly("where", &Tally::where);

  py::class_<Program>(module, "Program")
      .def(py::init<const Lattice&, int, int, const std::vector<Instruction>&, bool>(), "lattice"_a,
           "slots"_a, "registers"_a, "instructions"_a, "native"_a = true)
      .def_property_readonly("routines",
                             [](const Program& program) { return program.code().runs.size(); })
      .def(
          "run",
          [](const Program& program, const Slabs& slabs, const Pairs& box) {
            return program.run(slabs, to_box(box));
          },
          "slabs"_a, "box"_a, WithoutGil());

  py::class_<Erosion>(module, "Erosion")
      .def(py::init([](const Pairs& losses, Index most_steps) {
             return Erosion{to_box(losses), most_steps};
           }),
           "losses"_a, "most_steps"_a);

  py::class_<Marcher>(module, "Marcher")
      .def(py::init<Program, const Slabs&, std::optional<Index>, std::optional<Erosion>>(),
           "program"_a, "slabs"_a, "cache_bytes"_a = py::none(), "erosion"_a = py::none())
      .def(
          "advance",
          [](Marcher& marcher, Index n, Tables kicks, Tables taps) {
            const auto added = to_series(kicks);
            const auto read = to_series(taps);
            const py::gil_scoped_release release;
            marcher.advance(n, added, read);
          },
          "n"_a, "kicks"_a.noconvert() = py::list(), "taps"_a.noconvert() = py::list())
      .def("rebind", &Marcher::rebind, "slot"_a, "slab"_a, WithoutGil())
      .def_property_readonly("steps", &Marcher::steps)
      .def_property_readonly("blown_at", &Marcher::blown_at)
      .def_property_readonly("steps_per_pass", &Marcher::steps_per_pass);
}

}  // namespace

void bind_stencil(pybind11::module_ module) {
  bind_storage(module);
  bind_instructions(module);
  bind_execution(module);
}

}  // namespace cupcap::bindings
