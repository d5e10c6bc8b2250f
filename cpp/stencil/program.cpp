#include "stencil/program.hpp"

#include <cstddef>
#include <span>
#include <stdexcept>
#include <string>

#include "runtime/threads.hpp"
#include "stencil/interpreter.hpp"

namespace cupcap::stencil {
namespace {

// Blocks depend on the work alone, never on the threads, and so does the rounding of tallies.
constexpr Index kWorkPerBlock = 1ULL << 15U;
constexpr Index kMaxBlocks = 256;

void check_box(const Lattice& lattice, const Box& box) {
  constexpr Index kFar = 1ULL << 41U;
  if (std::ssize(box) != lattice.axes()) {
    throw std::invalid_argument("box needs one range for each axis");
  }
  for (int axis = 0; axis < lattice.axes(); ++axis) {
    const Range allowed = axis == 0 ? Range{-kFar, kFar} : Range{0, lattice.extents()[axis]};
    if (!box[axis].empty() && (box[axis].lo < allowed.lo || box[axis].hi > allowed.hi)) {
      throw std::invalid_argument("box must lie between " + std::to_string(allowed.lo) + " and " +
                                  std::to_string(allowed.hi) + " on axis " + std::to_string(axis));
    }
  }
}

}  // namespace

Program::Program(const Lattice& lattice, int slots, int registers,
                 const std::vector<Instruction>& instructions, bool native)
    : code_(std::make_shared<const Code>(lattice, slots, registers, instructions, native)) {}

void Program::check(const Slabs& slabs) const {
  if (slabs.size() != code_->slots.size()) {
    throw std::invalid_argument("slabs must fill " + std::to_string(code_->slots.size()) +
                                " slots, not " + std::to_string(slabs.size()));
  }
  for (std::size_t slot = 0; slot < slabs.size(); ++slot) {
    const Index needed = code_->slots[slot].components;
    if (!slabs[slot] || slabs[slot]->lattice() != code_->lattice ||
        slabs[slot]->components() < needed) {
      throw std::invalid_argument("slot " + std::to_string(slot) +
                                  " needs a slab on the program's lattice with at least " +
                                  std::to_string(needed) + " components");
    }
  }
}

std::vector<Tally> Program::run(const Slabs& slabs, const Box& box) const {
  check(slabs);
  check_box(code_->lattice, box);
  const Index count = code_->tallies;
  const Index work = code_->work(box);
  if (work == 0) {
    return std::vector<Tally>(count);
  }

  const std::vector<Box> blocks = cut(box, std::clamp<Index>(work / kWorkPerBlock, 1, kMaxBlocks));
  const Index block_count = std::ssize(blocks);
  const int threads = static_cast<int>(std::min<Index>(threads_for(work), block_count));
  std::vector<Accumulator> partial(block_count * count);
  std::vector<std::unique_ptr<Interpreter>> interpreters;
  interpreters.reserve(threads);
  while (std::ssize(interpreters) < threads) {
    interpreters.push_back(Interpreter::make(*code_));
  }
#pragma omp parallel for schedule(guided) num_threads(threads)
  for (Index b = 0; b < block_count; ++b) {
    interpreters[thread_number()]->run(slabs, blocks[b],
                                       std::span(partial).subspan(b * count, count));
  }

  std::vector<Tally> tallies;
  for (Index t = 0; t < count; ++t) {
    for (Index b = 1; b < block_count; ++b) {
      partial[t].add(partial[(b * count) + t]);
    }
    tallies.push_back(partial[t].result(code_->lattice.axes()));
  }
  return tallies;
}

}  // namespace cupcap::stencil
