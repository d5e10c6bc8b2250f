#pragma once

#include "simd/rows.hpp"
#include "stencil/code.hpp"

namespace cupcap::stencil {

/// Computes one row of a step's target from rows of its sources. CLIP copies.
/// TALLY and LIFT, which have no single row as a target, are left to the interpreter.
void apply(const simd::RowKernels& kernels, const Code::Step& step, const double* coefficients,
           double* out, const double* const* rows, Index n);

}  // namespace cupcap::stencil
