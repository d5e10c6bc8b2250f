#pragma once

#include "algebra/cochain.hpp"
#include "gauge/step.hpp"
#include "topology/grid.hpp"
#include "topology/mesh.hpp"

namespace cupcap::gauge {

/// One step, on values as they lie in a cochain. Operands are all real or all complex.
/// Throws std::invalid_argument if a degree, a value type or a size does not fit.
void apply_step(const Grid& grid, const Step& step, Input a, Input links, Output out);
void apply_step(const Mesh& mesh, const Step& step, Input a, Input links, Output out);

}  // namespace cupcap::gauge
