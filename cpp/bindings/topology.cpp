#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <exception>
#include <memory>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bindings/bindings.hpp"
#include "runtime/parallel.hpp"
#include "topology/grid.hpp"
#include "topology/mesh.hpp"

namespace cupcap::bindings {
namespace {

namespace py = pybind11;

using Indices = py::array_t<Index, py::array::c_style>;

template <typename Complex>
std::unique_ptr<Complex> construct(Shape shape, const std::vector<Indices>& blocks,
                                   Index vertices) {
  Cells cells;
  for (const Indices& block : blocks) {
    cells.emplace_back(block.data(), block.size());
  }
  const py::gil_scoped_release release;
  return std::make_unique<Complex>(shape, cells, vertices);
}

/// A method that returns a table as a read-only view, which keeps the complex alive.
template <typename Complex, typename Entry>
auto viewer(const Table<Entry>& (Complex::*method)(int) const) {
  return [method](const py::object& self, int degree) {
    const Table<Entry>& table = (self.cast<const Complex&>().*method)(degree);
    py::array_t<Entry> view({table.rows, table.width}, table.entries.data(), self);
    view.attr("setflags")(false);
    return view;
  };
}

Indices find_rows(const Faces& faces, int degree, const Indices& rows) {
  if (faces.count(degree) == 0 || rows.ndim() != 2 ||
      rows.shape(1) != faces.corners(degree).width) {
    throw std::invalid_argument("each row must list the vertices of one face of this degree");
  }
  const Index count = rows.shape(0);
  const Index width = rows.shape(1);
  const std::span vertices(rows.data(), rows.size());
  Indices result(count);
  Index* numbers = result.mutable_data();
  {
    const py::gil_scoped_release release;
    parallel_for(count, 64 * count, [&](Index row) {
      numbers[row] = faces.find(degree, vertices.subspan(row * width, width));
    });
  }
  return result;
}

py::tuple split_columns(const Mesh& mesh, int front_degree, int back_degree) {
  const Buffer<Split>* splits = nullptr;
  {
    const py::gil_scoped_release release;
    splits = &mesh.splits(front_degree, back_degree, Role::kWhole).entries;
  }
  const auto column = [&]<typename Entry>(Entry Split::* member) {
    py::array_t<Entry> result(std::ssize(*splits));
    Entry* entry = result.mutable_data();
    for (const Split& split : *splits) {
      *entry++ = split.*member;
    }
    return result;
  };
  return py::make_tuple(column(&Split::whole), column(&Split::front), column(&Split::back),
                        column(&Split::sign));
}

void translate_bad_face(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const BadFace& error) {
    py::set_error(py::module_::import("cupcap._core").attr("topology").attr("BadFaceError"),
                  py::make_tuple(error.what(), error.corners));
  }
}

void bind_meshes(py::module_& module) {
  module.attr("max_corners") = kMaxCorners;
  const py::exception<BadFace> error(module, "BadFaceError", PyExc_ValueError);
  py::register_local_exception_translator(translate_bad_face);
  py::enum_<Shape>(module, "Shape").value("simplex", Shape::kSimplex).value("cube", Shape::kCube);
  py::class_<Faces>(module, "Faces")
      .def(py::init(&construct<Faces>))
      .def_property_readonly("dim", &Faces::dim)
      .def("count", &Faces::count)
      .def("corners", viewer(&Faces::corners))
      .def("sides", viewer(&Faces::sides))
      .def("find", find_rows);
  py::class_<Mesh, Faces>(module, "Mesh")
      .def(py::init(&construct<Mesh>))
      .def("signs", viewer(&Mesh::signs))
      .def("splits", split_columns);
}

}  // namespace

// NOLINTNEXTLINE(performance-unnecessary-value-param): all binders share one signature
void bind_topology(py::module_ module) {
  module.attr("max_axes") = kMaxAxes;
  py::class_<Grid>(module, "Grid")
      .def(py::init<std::vector<Index>, std::vector<bool>>(), py::arg("shape"), py::arg("periodic"))
      .def("count", &Grid::count, py::arg("degree"))
      .def(
          "first_face", [](const Grid& grid, Axes axes) { return grid.block(axes).first; },
          py::arg("axes"));
  bind_meshes(module);
}

}  // namespace cupcap::bindings
