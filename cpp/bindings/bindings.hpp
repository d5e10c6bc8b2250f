#pragma once

#include <pybind11/pybind11.h>

namespace cupcap::bindings {

void bind_runtime(pybind11::module_ module);
void bind_topology(pybind11::module_ module);
void bind_algebra(pybind11::module_ module);
void bind_gauge(pybind11::module_ module);
void bind_stencil(pybind11::module_ module);

}  // namespace cupcap::bindings
