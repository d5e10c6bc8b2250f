#pragma once

#include <vector>

#include "native/formula.hpp"

namespace cupcap::native {

/// An operation on numbered vector registers.
struct Instruction {
  static constexpr int kMemory = -1;
  Op op;
  int target;  ///< or the register that is stored
  int left;    ///< or the mask of a store
  int right;   ///< kMemory stands for `place`
  Place place;
  int lane = 0;
};

struct Allocation {
  /// Loads of constants, to run once before the body is repeated.
  std::vector<Instruction> prologue;
  std::vector<Instruction> body;
  Index spills = 0;
  int vectors = 1;
};

/// Fits a formula into registers 0 to `registers` − 1. When none is free, the value that is needed
/// last gives way. Register `registers` accumulates kWatch.
Allocation allocate(const Formula& formula, int registers);

}  // namespace cupcap::native
