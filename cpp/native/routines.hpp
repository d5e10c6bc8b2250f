#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "native/allocation.hpp"
#include "native/x86.hpp"

namespace cupcap::native {

/// The arguments of a routine. Streams, windows and constants follow it in memory, and spill slots
/// lie before it.
struct alignas(64) Call {
  std::byte watch[64];  ///< a vector that holds a NaN once a stored value was not finite
  Index rows;
  // In bytes from the start of a row. From plain_begin to plain_end every window holds every cell;
  // up to wide_end the vectors there come in whole groups.
  Index plain_begin;
  Index wide_end;
  Index plain_end;
  Index end;
  /// Every second watched store fetches this address into the cache, and moves it on by `pace`.
  const char* fetch;
  Index pace;
};

struct Stream {
  const void* row;
  Index stride;  ///< in bytes, to the next row
};

/// Machine code that runs formulas over stacks of rows.
class Routines {
 public:
  using Function = void (*)(Call*);

  Routines(Target target, Index streams, Index windows);

  /// Takes one computation for a group of vectors, for one, and for one with masks. The size of the
  /// group is a power of two. Returns the routine's number.
  Index add(const Formula& wide, const Formula& plain, const Formula& masked);
  /// Makes the routines callable. None can be added afterwards.
  void seal();

  [[nodiscard]] Function function(Index routine) const;
  [[nodiscard]] Index group_bytes(Index routine) const { return entries_[routine].group_bytes; }
  [[nodiscard]] Target target() const { return target_; }
  /// The stream after those of the formulas, which is to point at the numbers 0, 1, 2, …
  [[nodiscard]] Index ramp() const { return streams_; }
  /// The bits of each constant, with its number.
  [[nodiscard]] const std::map<Index, Index>& constants() const { return constants_; }

  // In bytes from the Call.
  [[nodiscard]] static Index stream_at(Index stream);
  [[nodiscard]] Index bound_at(Index window, Index side) const;
  [[nodiscard]] Index constant_at(Index number) const;
  [[nodiscard]] Index spill_at(Index slot) const { return -(slot + 1) * target_.vector_bytes; }
  [[nodiscard]] Index spills() const { return spills_; }

 private:
  struct Entry {
    Index position;
    Index group_bytes;
  };
  struct Variants {
    Allocation wide;
    Allocation plain;
    Allocation masked;
  };

  void choose_pointers(const Variants& variants);
  void emit_row(const Variants& variants);
  void emit_step(const Allocation& allocation);
  void emit(const std::vector<Instruction>& instructions);
  Address address(Place place);

  Target target_;
  Index streams_;
  Index windows_;
  Index spills_ = 0;
  std::map<Index, Index> constants_;
  /// The streams of the routine in the making, with the register of each that has one.
  std::map<Index, std::optional<Gpr>> pointers_;
  Assembler assembler_;
  std::vector<Entry> entries_;
  std::shared_ptr<std::byte> code_;
};

}  // namespace cupcap::native
