#include "bindings/bindings.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace cupcap::bindings;
  bind_runtime(module);
  bind_topology(module.def_submodule("topology"));
  bind_algebra(module.def_submodule("algebra"));
  bind_gauge(module.def_submodule("gauge"));
  bind_stencil(module.def_submodule("stencil"));
}
