#pragma once

#include "simd/rows.hpp"
#include "stencil/code.hpp"

namespace cupcap::stencil {

/// Computes one row of a step's target from rows of its sources. CLIP copies.
/// PROFILE, TALLY and LIFT, which are no functions from rows to a row, are left to the interpreter.
template <typename Real>
void apply(const simd::RowKernels<Real>& kernels, const Code::Step& step, const Real* coefficients,
           Real* out, const Real* const* rows, Index n);

}  // namespace cupcap::stencil
