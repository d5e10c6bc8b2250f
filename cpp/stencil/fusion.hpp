#pragma once

#include "native/target.hpp"
#include "stencil/code.hpp"

namespace cupcap::stencil {

/// Whether machine code can do the op. The others call row kernels.
bool is_fusable(Op op);

/// Turns each run of fusable steps into a routine, whose values stay in the processor's registers.
/// It rounds exactly as the row kernels of the same instruction set do. Only the sign of a zero may
/// differ, since those start each sum from +0.
void fuse(Code& code, native::Target target);

}  // namespace cupcap::stencil
