#include <pybind11/stl.h>

#include <vector>

#include "bindings/bindings.hpp"
#include "topology/grid.hpp"

namespace cupcap::bindings {

namespace py = pybind11;

// NOLINTNEXTLINE(performance-unnecessary-value-param): all binders share one signature
void bind_topology(py::module_ module) {
  module.attr("max_axes") = kMaxAxes;
  py::class_<Grid>(module, "Grid")
      .def(py::init<std::vector<Index>, std::vector<bool>>(), py::arg("shape"), py::arg("periodic"))
      .def("count", &Grid::count, py::arg("degree"))
      .def(
          "first_face", [](const Grid& grid, Axes axes) { return grid.block(axes).first; },
          py::arg("axes"));
}

}  // namespace cupcap::bindings
