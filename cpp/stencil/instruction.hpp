#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "simd/rows.hpp"
#include "stencil/lattice.hpp"

namespace cupcap::stencil {

/// The slot number that stands for the scratch registers.
inline constexpr int kRegisters = -1;

/// A component of the slab bound to `slot`, at `offset` from the current site; or, with slot
/// kRegisters and no offset, register number `component`.
struct Operand {
  int slot;
  int component;
  std::vector<Index> offset;

  [[nodiscard]] bool is_register() const { return slot == kRegisters; }
  [[nodiscard]] bool is_shifted() const {
    return std::ranges::any_of(offset, [](Index step) { return step != 0; });
  }
};

enum class Op : std::uint8_t {
  kCombine,   ///< bias + Σ coefficients[t] · sources[t], in that order, or joined by `joins`
  kMultiply,  ///< Σ coefficients[t] · sources[2t] · sources[2t + 1]
  kAbs,
  kReciprocal,
  kSqrt,
  kSin,
  kCos,
  kSinh,
  kCosh,
  kExp,
  kLog,
  kPower,  ///< the exponent is `bias`
  kAtan2,  ///< of sources y, x
  /// A product of one factor for each axis. The coefficients hold them by axis, then coordinate.
  kProfile,
  kClip,   ///< the source inside `box` and 0 elsewhere, whatever the kind of target
  kTally,  ///< no target: adds the source inside `box` to a tally of its own
  /// The unitary matrix near 1 whose anti-Hermitian part is the sources, as simd::Lift has it;
  /// `bias` is 1 for determinant 1. It fills as many registers, from the target on.
  kLift,
};

/// The order of a complex matrix that takes this many rows, rounded down.
inline Index matrix_order(Index rows) {
  return static_cast<Index>(std::sqrt(static_cast<double>(rows) / 2));
}

/// One operation at every site. A target in a slab has no offset and is written only inside `box`,
/// a register everywhere. Boxes are compared with unwrapped coordinates.
struct Instruction {
  Op op;
  std::optional<Operand> target;
  std::vector<Operand> sources;
  std::vector<double> coefficients;
  double bias = 0;
  std::optional<Box> box;
  // NOLINTNEXTLINE(readability-redundant-member-init): with it, an initializer may omit the joins
  std::vector<simd::Join> joins = {};
};

/// Throws std::invalid_argument, naming the first instruction that is malformed or that reads a
/// register before it is written.
void validate(const Lattice& lattice, int slots, int registers,
              const std::vector<Instruction>& instructions);

}  // namespace cupcap::stencil
