#pragma once

#include <optional>
#include <span>

#include "algebra/cochain.hpp"
#include "gauge/group.hpp"
#include "gauge/step.hpp"
#include "topology/grid.hpp"

namespace cupcap::gauge {

/// Applies the steps to `a` in turn, and then, given a group, projects onto its tangent spaces at
/// the links. That is one pass: the cochains between the steps only ever exist in the cache.
///
/// Operands are all real or all complex. Only the first step can be a curvature, and `a` is then
/// the links. Throws std::invalid_argument if a degree, a value type or a size does not fit.
template <typename Real>
void apply_chain(const Grid& grid, std::span<const Step> steps, std::optional<Family> group,
                 InputOf<Real> a, InputOf<Real> links, OutputOf<Real> out);

}  // namespace cupcap::gauge
