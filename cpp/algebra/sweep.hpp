#pragma once

#include <functional>
#include <span>

#include "algebra/cochain.hpp"
#include "algebra/grid_terms.hpp"
#include "topology/grid.hpp"

namespace cupcap {

/// Computes `faces` consecutive values of a result from `terms` terms. `rows` holds, term by term,
/// where the values of each operand start. It must not throw.
using RowFunction = std::function<void(double* out, const double* const* rows,
                                       const double* weights, int terms, Index faces)>;

/// Covers every face of `out` once, in parallel. All blocks of a row are computed together, so that
/// each operand comes from memory once.
/// Throws std::invalid_argument if a size or a term does not fit the grid and the degrees.
void sweep(const Grid& grid, const GridTerms& terms, std::span<const Input> operands, Output out,
           const RowFunction& compute);

}  // namespace cupcap
