#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "native/formula.hpp"

namespace cupcap::native {

/// The general registers, in the order of their encodings.
enum Gpr : std::uint8_t {
  kRax,
  kRcx,
  kRdx,
  kRbx,
  kRsp,
  kRbp,
  kRsi,
  kRdi,
  kR8,
  kR9,
  kR10,
  kR11,
  kR12,
  kR13,
  kR14,
  kR15,
};

/// base + displacement, and + rax if `indexed`.
struct Address {
  Gpr base;
  Index displacement;
  bool indexed = false;
};

/// A register, by its number, or memory.
using Source = std::variant<int, Address>;

/// Encodes the few x86-64 instructions that routines need.
class Assembler {
 public:
  /// Operations on 64-bit words, as their opcodes.
  enum class Word : std::uint8_t {
    kLoad = 0x8B,
    kStore = 0x89,
    kAdd = 0x03,
    kAddTo = 0x01,
    kSubtract = 0x2B,
    kCompare = 0x3B
  };
  enum class When : std::uint8_t { kEqual = 0x84, kUnequal, kLess = 0x8C, kNotLess };

  explicit Assembler(Target target) : target_(target) {}

  /// target = op(left, right). Multiply-adds accumulate in the target, and those with one operand
  /// ignore `left`. kLoad copies.
  void compute(Op op, int target, int left, const Source& right, int lane = 0);
  void store(const Address& place, int value);
  void store_where(const Address& place, int value, int mask);

  void word(Word op, Gpr first, const Source& second);
  void decrement(const Address& place);
  void prefetch(const Address& place);
  void clear_index();
  void add(Gpr sum, int term);
  void push(Gpr saved);
  void pop(Gpr saved);
  void enter();
  void leave();

  /// Returns the position after the jump, by which `aim` can change its destination.
  Index jump(When condition, Index destination = 0);
  void aim(Index jump, Index destination);

  [[nodiscard]] Index position() const { return std::ssize(bytes_); }
  [[nodiscard]] const std::vector<std::uint8_t>& bytes() const { return bytes_; }

 private:
  /// Maps 1, 2 and 3 are the escapes 0F, 0F38 and 0F3A.
  struct Opcode {
    int map;
    int code;
  };
  /// The use of mask register k1, as the bits of an EVEX prefix.
  enum class Masking : std::uint8_t { kNone = 0, kMerge = 0x01, kZero = 0x81 };

  void vector(Opcode opcode, int reg, int left, const Source& right,
              Masking masking = Masking::kNone);
  void operand(int reg, const Source& source, Index scale);
  void put(std::initializer_list<int> bytes);
  void put32(Index value);

  Target target_;
  std::vector<std::uint8_t> bytes_;
};

}  // namespace cupcap::native
