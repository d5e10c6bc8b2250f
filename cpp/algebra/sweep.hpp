#pragma once

#include <functional>
#include <span>
#include <type_traits>

#include "algebra/cochain.hpp"
#include "algebra/grid_terms.hpp"
#include "topology/grid.hpp"

namespace cupcap {

/// Computes `faces` consecutive values of a result from `terms` terms. `rows` holds, term by term,
/// where the values of each operand start. It must not throw.
template <typename Real>
using RowFunction = std::function<void(Real* out, const Real* const* rows, const Real* weights,
                                       int terms, Index faces)>;

/// Covers every face of `out` once, in parallel. All blocks of a row are computed together, so that
/// each operand comes from memory once.
/// Throws std::invalid_argument if a size or a term does not fit the grid and the degrees.
template <typename Real>
void sweep(const Grid& grid, const GridTerms& terms,
           std::type_identity_t<std::span<const InputOf<Real>>> operands, OutputOf<Real> out,
           const std::type_identity_t<RowFunction<Real>>& compute);

}  // namespace cupcap
