#pragma once

#include <functional>
#include <span>
#include <type_traits>

#include "algebra/band.hpp"
#include "algebra/cochain.hpp"
#include "algebra/grid_terms.hpp"
#include "topology/grid.hpp"

namespace cupcap {

template <typename Real>
using Operands = std::type_identity_t<std::span<const InputOf<Real>>>;

/// Computes `faces` consecutive values of a result from `terms` terms. `rows` holds, term by term,
/// where the values of each operand start. It must not throw.
template <typename Real>
using RowFunction = std::function<void(Real* out, const Real* const* rows, const Real* weights,
                                       int terms, Index faces)>;

template <typename Real>
using BandFunction = std::function<void(const Band<Real>&)>;

/// Covers every face of `out` once, in parallel. All blocks of a row are computed together, so that
/// each operand comes from memory once.
/// Throws std::invalid_argument if a size or a term does not fit the grid and the degrees.
template <typename Real>
void sweep(const Grid& grid, const GridTerms& terms, Operands<Real> operands, OutputOf<Real> out,
           const std::type_identity_t<RowFunction<Real>>& compute);

/// The same walk, with a kernel that takes a whole band at a time.
template <typename Real>
void sweep_bands(const Grid& grid, const GridTerms& terms, Operands<Real> operands,
                 OutputOf<Real> out, const std::type_identity_t<BandFunction<Real>>& compute);

}  // namespace cupcap
