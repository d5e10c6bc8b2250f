#include "bindings/bindings.hpp"

namespace cupcap::bindings {

void bind_topology(pybind11::module_ /*module*/) {}

}  // namespace cupcap::bindings
