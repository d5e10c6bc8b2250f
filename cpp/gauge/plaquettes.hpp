#pragma once

// On each 2-face, Re Tr of the transport round it, as a real scalar cochain. Each function throws
// std::invalid_argument if a degree, a value type or a size does not fit.

#include "algebra/cochain.hpp"
#include "topology/grid.hpp"
#include "topology/mesh.hpp"

namespace cupcap::gauge {

void plaquettes(const Grid& grid, Input links, Output out);
void plaquettes(const Mesh& mesh, Input links, Output out);

}  // namespace cupcap::gauge
