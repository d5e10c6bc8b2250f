#include "bindings/bindings.hpp"

namespace cupcap::bindings {

void bind_stencil(pybind11::module_ /*module*/) {}

}  // namespace cupcap::bindings
