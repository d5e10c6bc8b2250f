#include "native/x86.hpp"

#include <cstring>
#include <stdexcept>

namespace cupcap::native {
namespace {

constexpr int kAnd = 0xDB;
constexpr int kMultiplyAdd = 0xB8;
constexpr int kMultiplySubtract = 0xBC;
constexpr int kBroadcastFloat = 0x18;
constexpr int kBroadcastDouble = 0x19;

int bit(int number, int position) { return (number >> position) & 1; }

/// The register that the r/m field names, as the source or as its base.
int number_of(const Source& source) {
  const auto* address = std::get_if<Address>(&source);
  return address != nullptr ? address->base : std::get<int>(source);
}

}  // namespace

void Assembler::put(std::initializer_list<int> bytes) {
  for (const int byte : bytes) {
    bytes_.push_back(static_cast<std::uint8_t>(byte));
  }
}

void Assembler::put32(Index value) {
  const auto word = static_cast<std::int32_t>(value);
  if (word != value) {
    throw std::length_error("a displacement in machine code exceeds 32 bits");
  }
  put({word, word >> 8, word >> 16, word >> 24});
}

/// The ModRM byte and what follows it. A one-byte displacement counts in units of `scale`.
void Assembler::operand(int reg, const Source& source, Index scale) {
  const int fields = (reg & 7) << 3;
  const int low = number_of(source) & 7;
  const auto* address = std::get_if<Address>(&source);
  if (address == nullptr) {
    put({0xC0 | fields | low});
    return;
  }
  const Index units = address->displacement / scale;
  const bool is_short = units * scale == address->displacement && -128 <= units && units < 128;
  const int mode = is_short ? 0x40 : 0x80;
  if (address->indexed || low == kRsp) {  // In a SIB byte, rsp stands for no index.
    put({mode | fields | kRsp, ((address->indexed ? kRax : kRsp) << 3) | low});
  } else {
    put({mode | fields | low});
  }
  is_short ? put({static_cast<int>(units)}) : put32(address->displacement);
}

void Assembler::vector(Opcode opcode, int reg, int left, const Source& right, Masking masking) {
  const auto [map, code] = opcode;
  const int rm = number_of(right);
  const int doubles = target_.single ? 0 : 1;
  // Prefix 66 marks the doubles among plain arithmetic, and is part of every other opcode here.
  const int prefix = map == 1 && code != kAnd ? doubles : 1;
  // Prefixes hold the high bits of registers, and all of `left`, inverted.
  const int high = (bit(~reg, 3) << 7) | (bit(~rm, 4) << 6) | (bit(~rm, 3) << 5) | map;
  const int middle = ((~left & 15) << 3) | 4 | prefix;
  if (target_.vector_bytes == 32) {
    const int wide = code == kMultiplyAdd || code == kMultiplySubtract ? doubles : 0;
    put({0xC4, high, (wide << 7) | middle, code});
    operand(reg, right, 1);
    return;
  }
  put({0x62, high | (bit(~reg, 4) << 4), (doubles << 7) | middle,
       0x40 | (bit(~left, 4) << 3) | static_cast<int>(masking), code});
  const bool broadcasts = code == kBroadcastFloat || code == kBroadcastDouble;
  operand(reg, right, broadcasts ? target_.number_bytes() : target_.vector_bytes);
}

void Assembler::compute(Op op, int target, int left, const Source& right, int lane) {
  const auto unary = [&](Opcode opcode) { vector(opcode, target, 0, right); };
  const auto binary = [&](Opcode opcode) { vector(opcode, target, left, right); };
  switch (op) {
    case Op::kLoad:
      unary({1, 0x10});
      break;
    case Op::kBroadcast:
      unary({2, target_.single ? kBroadcastFloat : kBroadcastDouble});
      break;
    case Op::kSqrt:
      unary({1, 0x51});
      break;
    case Op::kAdd:
      binary({1, 0x58});
      break;
    case Op::kSubtract:
      binary({1, 0x5C});
      break;
    case Op::kMultiply:
      binary({1, 0x59});
      break;
    case Op::kDivide:
      binary({1, 0x5E});
      break;
    case Op::kAnd:
      binary({1, kAnd});
      break;
    case Op::kMultiplyAdd:
      binary({2, kMultiplyAdd});
      break;
    case Op::kMultiplySubtract:
      binary({2, kMultiplySubtract});
      break;
    case Op::kAlign:
      binary({3, 0x03});
      put({lane});
      break;
    case Op::kLess:
      vector({1, 0xC2}, target_.vector_bytes == 32 ? target : 1, left, right);
      put({0x11});
      if (target_.vector_bytes == 64) {  // It compared into k1; vpternlog sets those lanes.
        vector({3, 0x25}, target, target, target, Masking::kZero);
        put({0xFF});
      }
      break;
    default:
      throw std::logic_error("this op computes no value");
  }
}

void Assembler::store(const Address& place, int value) { vector({1, 0x11}, value, 0, place); }

void Assembler::store_where(const Address& place, int value, int mask) {
  if (target_.vector_bytes == 32) {
    vector({2, target_.single ? 0x2E : 0x2F}, value, mask, place);  // vmaskmov
  } else {
    vector({2, 0x27}, 1, mask, mask);  // vptestm, into k1
    vector({1, 0x11}, value, 0, place, Masking::kMerge);
  }
}

void Assembler::word(Word op, Gpr first, const Source& second) {
  put({0x48 | (bit(first, 3) << 2) | bit(number_of(second), 3), static_cast<int>(op)});
  operand(first, second, 1);
}

void Assembler::decrement(const Address& place) {
  put({0x48 | bit(place.base, 3), 0xFF});
  operand(1, place, 1);
}

void Assembler::prefetch(const Address& place) {
  put({0x40 | bit(place.base, 3), 0x0F, 0x18});  // prefetcht1
  operand(2, place, 1);
}

void Assembler::clear_index() { put({0x31, 0xC0}); }

void Assembler::add(Gpr sum, int term) {
  put({0x48 | bit(sum, 3), 0x81, 0xC0 | (sum & 7)});
  put32(term);
}

void Assembler::push(Gpr saved) { put({0x40 | bit(saved, 3), 0x50 | (saved & 7)}); }

void Assembler::pop(Gpr saved) { put({0x40 | bit(saved, 3), 0x58 | (saved & 7)}); }

void Assembler::enter() { put({0xF3, 0x0F, 0x1E, 0xFA}); }  // endbr64

void Assembler::leave() { put({0xC5, 0xF8, 0x77, 0xC3}); }  // vzeroupper, ret

Index Assembler::jump(When condition, Index destination) {
  put({0x0F, static_cast<int>(condition), 0, 0, 0, 0});
  aim(position(), destination);
  return position();
}

void Assembler::aim(Index jump, Index destination) {
  const auto distance = static_cast<std::int32_t>(destination - jump);
  std::memcpy(&bytes_[jump - sizeof distance], &distance, sizeof distance);
}

}  // namespace cupcap::native
