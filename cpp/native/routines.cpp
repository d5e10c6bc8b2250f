#include "native/routines.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <new>
#include <utility>

#include "native/executable.hpp"

namespace cupcap::native {
namespace {

using Area = Place::Area;
using When = Assembler::When;
using Word = Assembler::Word;

// The System V convention passes the Call in rdi. rax holds the position in the row.
constexpr Gpr kCall = kRdi;
constexpr Gpr kFetch = kRcx;
constexpr Gpr kScratch = kR11;
constexpr std::array kPointers{kRdx, kRsi, kR8, kR9, kR10, kRbx, kRbp, kR12, kR13, kR14, kR15};
constexpr std::array kSaved{kRbx, kRbp, kR12, kR13, kR14, kR15};

Address in_call(std::size_t offset) { return {kCall, static_cast<Index>(offset)}; }

}  // namespace

Routines::Routines(Target target, Index streams, Index windows)
    : target_(target), streams_(streams), windows_(windows), assembler_(target) {}

Index Routines::stream_at(Index stream) {
  return Index{sizeof(Call)} + (stream * Index{sizeof(Stream)});
}

Index Routines::bound_at(Index window, Index side) const {
  return stream_at(ramp() + 1) + (((2 * window) + side) * target_.number_bytes());
}

Index Routines::constant_at(Index number) const {
  return ((bound_at(windows_, 0) / target_.vector_bytes) + 1 + number) * target_.vector_bytes;
}

Index Routines::add(const Formula& wide, const Formula& plain, const Formula& masked) {
  const int watch = target_.vector_registers() - 1;
  const Variants variants{allocate(wide, watch), allocate(plain, watch), allocate(masked, watch)};
  spills_ =
      std::max({spills_, variants.wide.spills, variants.plain.spills, variants.masked.spills});
  choose_pointers(variants);
  entries_.push_back({assembler_.position(), Index{wide.vectors()} * target_.vector_bytes});

  assembler_.enter();
  for (const Gpr saved : kSaved) {
    assembler_.push(saved);
  }
  assembler_.compute(Op::kLoad, watch, 0, in_call(offsetof(Call, watch)));
  assembler_.word(Word::kLoad, kFetch, in_call(offsetof(Call, fetch)));
  for (const auto& [stream, reg] : pointers_) {
    assembler_.word(Word::kLoad, reg.value_or(kScratch), Address{kCall, stream_at(stream)});
  }

  const Index row = assembler_.position();
  emit_row(variants);
  for (const auto& [stream, reg] : pointers_) {
    const Address stride = in_call(stream_at(stream) + offsetof(Stream, stride));
    if (reg) {
      assembler_.word(Word::kSubtract, *reg, int{kRax});
      assembler_.word(Word::kAdd, *reg, stride);
    } else {
      assembler_.word(Word::kLoad, kScratch, stride);
      assembler_.word(Word::kAddTo, kScratch, Address{kCall, stream_at(stream)});
    }
  }
  assembler_.decrement(in_call(offsetof(Call, rows)));
  assembler_.jump(When::kUnequal, row);

  assembler_.store(in_call(offsetof(Call, watch)), watch);
  assembler_.word(Word::kStore, kFetch, in_call(offsetof(Call, fetch)));
  std::for_each(kSaved.rbegin(), kSaved.rend(), [&](Gpr saved) { assembler_.pop(saved); });
  assembler_.leave();
  return std::ssize(entries_) - 1;
}

/// The streams that are read most get registers, which move along the row. x86 would split an
/// instruction that adds an index to them into two operations.
void Routines::choose_pointers(const Variants& variants) {
  std::map<Index, Index> uses;
  for (const Allocation* allocation : {&variants.plain, &variants.masked}) {
    for (const Instruction& instruction : allocation->body) {
      if (instruction.place.area == Area::kStream && instruction.right == Instruction::kMemory) {
        uses[instruction.place.number] += allocation == &variants.plain ? 1 : 0;
      }
    }
  }
  std::vector<std::pair<Index, Index>> ranked(uses.begin(), uses.end());
  std::ranges::stable_sort(ranked, std::greater{}, &std::pair<Index, Index>::second);
  pointers_.clear();
  for (std::size_t rank = 0; rank < ranked.size(); ++rank) {
    pointers_[ranked[rank].first] =
        rank < kPointers.size() ? std::optional(kPointers[rank]) : std::nullopt;
  }
}

void Routines::emit_row(const Variants& variants) {
  const auto jump = [&](When condition, std::size_t limit, Index destination) {
    assembler_.word(Word::kCompare, kRax, in_call(limit));
    return assembler_.jump(condition, destination);
  };
  const auto repeat = [&](const Allocation& allocation, std::size_t limit) {
    const Index skip = jump(When::kNotLess, limit, 0);
    emit(allocation.prologue);
    const Index loop = assembler_.position();
    emit_step(allocation);
    jump(When::kLess, limit, loop);
    assembler_.aim(skip, assembler_.position());
  };
  assembler_.clear_index();
  const Index next = assembler_.position();
  const Index to_masked = jump(When::kUnequal, offsetof(Call, plain_begin), 0);
  if (variants.wide.vectors > 1) {
    repeat(variants.wide, offsetof(Call, wide_end));
  }
  repeat(variants.plain, offsetof(Call, plain_end));
  const Index to_end = jump(When::kNotLess, offsetof(Call, end), 0);

  assembler_.aim(to_masked, assembler_.position());
  emit(variants.masked.prologue);
  emit_step(variants.masked);
  jump(When::kLess, offsetof(Call, end), next);
  assembler_.aim(to_end, assembler_.position());
}

void Routines::emit_step(const Allocation& allocation) {
  emit(allocation.body);
  const int bytes = allocation.vectors * target_.vector_bytes;
  for (const auto& [stream, reg] : pointers_) {
    if (reg) {
      assembler_.add(*reg, bytes);
    }
  }
  assembler_.add(kRax, bytes);
}

void Routines::emit(const std::vector<Instruction>& instructions) {
  const int watch = target_.vector_registers() - 1;
  Index watched = 0;
  for (const auto& [op, target, left, right, place, lane] : instructions) {
    if (op == Op::kStore) {
      assembler_.store(address(place), target);
    } else if (op == Op::kStoreWhere) {
      assembler_.store_where(address(place), target, left);
    } else {
      const Source source = right == Instruction::kMemory ? Source(address(place)) : Source(right);
      assembler_.compute(op, target, left, source, lane);
    }
    if (target == watch && ++watched % 2 == 0) {
      assembler_.prefetch({kFetch, 0});
      assembler_.word(Word::kAdd, kFetch, in_call(offsetof(Call, pace)));
    }
  }
}

/// May emit a load of the base, which holds for the next instruction.
Address Routines::address(Place place) {
  switch (place.area) {
    case Area::kConstant:
      return {kCall,
              constant_at(constants_.try_emplace(place.bytes, constants_.size()).first->second)};
    case Area::kBound:
      return {kCall, bound_at(place.number, place.bytes)};
    case Area::kSpill:
      return {kCall, spill_at(place.number)};
    default:
      break;
  }
  const Index stream = place.area == Area::kRamp ? ramp() : place.number;
  const std::optional<Gpr> reg = stream == ramp() ? std::nullopt : pointers_.at(stream);
  if (!reg) {
    assembler_.word(Word::kLoad, kScratch, Address{kCall, stream_at(stream)});
  }
  return {reg.value_or(kScratch), place.bytes, !reg};
}

void Routines::seal() {
  code_ = make_executable(assembler_.bytes());
  if (!code_) {
    throw std::bad_alloc();
  }
  assembler_ = Assembler(target_);
}

Routines::Function Routines::function(Index routine) const {
  return reinterpret_cast<Function>(code_.get() + entries_[routine].position);
}

}  // namespace cupcap::native
