#include <pybind11/stl.h>

#include "bindings/bindings.hpp"
#include "runtime/threads.hpp"
#include "simd/dispatch.hpp"

namespace cupcap::bindings {

void bind_runtime(pybind11::module_ module) {
  module.attr("instruction_set") =
      simd::instruction_sets().at(static_cast<int>(simd::chosen_isa()));
  module.def("instruction_sets", &simd::instruction_sets);
  module.def("max_threads", &max_threads);
}

}  // namespace cupcap::bindings
