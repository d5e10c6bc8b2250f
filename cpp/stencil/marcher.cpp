#include "stencil/marcher.hpp"

#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>

#include "runtime/caches.hpp"
#include "runtime/subnormals.hpp"
#include "runtime/threads.hpp"

namespace cupcap::stencil {
namespace {

constexpr int kEarlier = 0;
constexpr int kCurrent = 1;
constexpr int kNext = 2;
constexpr Index kBlocksPerThread = 8;
// Fetching at this pace, over the depth, brings a plane in by the time that it is needed.
constexpr Index kFetchedBytes = 320;

void check_leapfrog(const Code& code) {
  if (code.slots.size() <= kNext) {
    throw std::invalid_argument("program needs slots 0, 1 and 2 for the three levels");
  }
  if (code.slots[kEarlier].reach != Site{} || code.slots[kNext].reach != Site{}) {
    throw std::invalid_argument("program must read slots 0 and 2 at offset zero only");
  }
  for (std::size_t slot = 0; slot < code.slots.size(); ++slot) {
    if (code.slots[slot].written && slot != kNext) {
      throw std::invalid_argument("program must write slot 2 only, not " + std::to_string(slot));
    }
  }
  if (code.tallies > 0) {
    throw std::invalid_argument("program must have no TALLY to be marched");
  }
}

void check_erosion(const Erosion& erosion, const Box& whole) {
  const auto is_possible = [](Range loss) {
    return std::min(loss.lo, loss.hi) >= 0 && std::max(loss.lo, loss.hi) <= kReach;
  };
  if (erosion.losses.size() != whole.size() || !std::ranges::all_of(erosion.losses, is_possible)) {
    throw std::invalid_argument("erosion needs a pair of losses from 0 to 8 for each axis");
  }
  if (erosion.most_steps < 1 || erosion.most_steps > kReach) {
    throw std::invalid_argument("most_steps must be from 1 to 8, not " +
                                std::to_string(erosion.most_steps));
  }
}

/// The memory of a range of axis 1 in one plane.
simd::Lookahead memory_of(const Slab& slab, Index plane, Range across, Index pace) {
  const Index size = slab.lattice().number_bytes();
  const char* first = slab.origin<char>() + ((slab.offset(0, {plane, across.lo}) - kReach) * size);
  return {first, first + (across.size() * slab.stride(1) * size), pace};
}

}  // namespace

Marcher::Marcher(Program program, const Slabs& slabs, std::optional<Index> cache_bytes,
                 std::optional<Erosion> erosion)
    : program_(std::move(program)),
      cache_bytes_(cache_bytes),
      erosion_(std::move(erosion)),
      whole_(program_.code().lattice.whole()) {
  check_leapfrog(program_.code());
  if (const std::size_t needed = program_.code().slots.size() - 1; slabs.size() != needed) {
    throw std::invalid_argument("slabs must hold two levels and the constants, " +
                                std::to_string(needed) + " in all, not " +
                                std::to_string(slabs.size()));
  }
  if (cache_bytes_.value_or(1) < 1) {
    throw std::invalid_argument("cache_bytes must be positive");
  }
  if (erosion_) {
    check_erosion(*erosion_, whole_);
  }
  Slabs slots = slabs;
  slots.insert(slots.begin() + kNext, slabs[kEarlier]);
  bind(std::move(slots));
  plan();
}

void Marcher::bind(Slabs slots) {
  Slabs swapped = slots;
  swapped[kEarlier] = swapped[kNext] = slots[kCurrent];
  swapped[kCurrent] = slots[kEarlier];
  program_.check(slots);
  program_.check(swapped);
  if (std::ranges::count(slots, slots[kCurrent]) != 1 ||
      std::ranges::count(swapped, swapped[kCurrent]) != 1) {
    throw std::invalid_argument("each level needs a slab of its own");
  }
  if (!slots[kEarlier]->is_full() || !slots[kCurrent]->is_full()) {
    throw std::invalid_argument("each level needs a full slab, not a ring or shared planes");
  }
  slots_ = {std::move(slots), std::move(swapped)};
}

void Marcher::rebind(int slot, const std::shared_ptr<Slab>& slab) {
  const std::scoped_lock lock(mutex_);
  Slabs slots = slots_[0];
  if (slot <= kNext || slot >= std::ssize(slots)) {
    throw std::invalid_argument("slot must be that of a constant, from 3 to slots - 1, not " +
                                std::to_string(slot));
  }
  slots[slot] = slab;
  bind(std::move(slots));
}

std::optional<Index> Marcher::blown_at() const {
  const Index step = blown_at_;
  return step > 0 ? std::optional(step) : std::nullopt;
}

void Marcher::plan() {
  const Code& code = program_.code();
  const int threads = threads_for(code.work(whole_));
  if (threads == threads_) {
    return;
  }
  while (std::ssize(interpreters_) < threads) {
    interpreters_.push_back(Interpreter::make(code));
  }
  Index components = 0;
  for (const auto& slab : slots_[0]) {
    components += slab->components();
  }
  components -= slots_[0][kNext]->components();
  blocks_ = cut(whole_, threads == 1 ? 1 : kBlocksPerThread * threads);
  tiling_ = plan_tiling(code.lattice, code.slots[kCurrent].reach, components, threads,
                        cache_bytes_.value_or(working_cache_bytes(threads)),
                        erosion_ ? erosion_->most_steps : kDeepestTile);
  depth_ = tiling_ ? tiling_->depth : 1;
  threads_ = threads;
}

void Marcher::advance(Index n, std::span<const Series> kicks, std::span<const Series> taps) {
  if (n < 0) {
    throw std::invalid_argument("n must not be negative, but is " + std::to_string(n));
  }
  if (erosion_ && n > erosion_->most_steps) {
    throw std::invalid_argument("n must not exceed the steps that the halo lasts");
  }
  const std::scoped_lock lock(mutex_);
  for (const auto group : {kicks, taps}) {
    for (const auto& [points, rows] : group) {
      if (!points->suit(*slots_[0][kEarlier]) || !points->suit(*slots_[0][kCurrent]) ||
          (points->size() > 0 && std::ssize(rows) / points->size() < n)) {
        throw std::invalid_argument("a series needs points of the levels, and a row for each step");
      }
    }
  }
  kicks_ = kicks;
  taps_ = taps;
  first_row_ = steps_;
  plan();
  while (n > 0 && blown_at_ == 0) {
    const Index depth = std::min<Index>(n, depth_);
    const Index finite_steps = tiling_ ? run_tiles(*tiling_, depth) : run_sweep();
    if (finite_steps < depth) {
      blown_at_ = steps_ + finite_steps + 1;
    }
    steps_ += depth;
    n -= depth;
  }
}

void Marcher::erode(Box& box, Index step) const {
  if (!erosion_) {
    return;
  }
  const Index steps = step - first_row_ + 1;
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    const Range loss = erosion_->losses[axis];
    box[axis] = box[axis].within({steps * loss.lo, whole_[axis].hi - (steps * loss.hi)});
  }
}

bool Marcher::touch(Index step, const Box& box) const {
  const Slab& level = *slots_[step % 2][kNext];
  bool finite = true;
  for (const Series& kick : kicks_) {
    finite = kick.points->add(level, box, kick.row(step - first_row_)) && finite;
  }
  for (const Series& tap : taps_) {
    tap.points->read(level, box, tap.row(step - first_row_));
  }
  return finite;
}

Index Marcher::run_sweep() {
  const Slabs& slots = slots_[steps_ % 2];
  const auto run = [&](Interpreter& interpreter, Box box) {
    [[maybe_unused]] const FlushSubnormals flush;
    erode(box, steps_);
    return interpreter.run(slots, box, {});
  };
  const Index blocks = std::ssize(blocks_);
  bool finite = true;
  if (threads_ == 1) {
    finite = run(*interpreters_[0], whole_);
  } else {
    // A static schedule gives a thread the same blocks at each step, while they are in its cache.
#pragma omp parallel for schedule(static) num_threads(threads_) reduction(&& : finite)
    for (Index b = 0; b < blocks; ++b) {
      finite = run(*interpreters_[thread_number()], blocks_[b]) && finite;
    }
  }
  [[maybe_unused]] const FlushSubnormals flush;
  return touch(steps_, whole_) && finite ? 1 : 0;
}

Index Marcher::run_tiles(const Tiling& tiling, Index depth) {
  Index finite_steps = depth;
#pragma omp parallel num_threads(threads_) reduction(min : finite_steps)
  for (const std::vector<Tile>& phase : tiling.phases) {
    const Index tiles = std::ssize(phase);
#pragma omp for schedule(dynamic)
    for (Index t = 0; t < tiles; ++t) {
      finite_steps = std::min(finite_steps, run_tile(phase[t], tiling.lag, depth));
    }
  }
  return finite_steps;
}

Index Marcher::run_tile(const Tile& tile, std::optional<Index> lag, Index depth) {
  [[maybe_unused]] const FlushSubnormals flush;
  Interpreter& interpreter = *interpreters_[thread_number()];
  const Index first_step = steps_;
  Index finite_steps = depth;
  Box box = whole_;
  const auto run = [&](Index step, Range planes) {
    const Range across = tile[1].at(step);
    for (const Index period : {whole_[1].hi, Index{0}}) {
      box = whole_;
      box[0] = planes;
      box[1] = whole_[1].within({across.lo + period, across.hi + period});
      erode(box, first_step + step);
      const bool finite = interpreter.run(slots_[(first_step + step) % 2], box, {});
      if (!touch(first_step + step, box) || !finite) {
        finite_steps = std::min(finite_steps, step);
      }
    }
  };

  if (!lag) {
    for (Index step = 0; step < depth; ++step) {
      run(step, whole_[0]);
    }
    return finite_steps;
  }
  const Range widest = whole_[1].within(tile[1].at(tile[1].growth > 0 ? depth : -1));
  const Index pace = std::min<Index>(kLineBytes, kFetchedBytes / depth);
  const Index end = tile[0].at(depth - 1).hi + (*lag * (depth - 1));
  for (Index front = tile[0].base.lo; front < end; ++front) {
    for (Index step = 0; step < depth; ++step) {
      // Only the first step meets new planes. Fetch the next two while the others work in cache.
      if (step == 0 || step == depth / 2) {
        const Slabs& slots = slots_[first_step % 2];
        interpreter.expect(step == 0 ? memory_of(*slots[kCurrent], front + 1 + *lag, widest, pace)
                                     : memory_of(*slots[kEarlier], front + 1, widest, pace));
      }
      if (const Index x = front - (*lag * step); tile[0].at(step).contains(x)) {
        const Index plane = wrapped(x, whole_[0].hi);
        run(step, {plane, plane + 1});
      }
    }
  }
  return finite_steps;
}

}  // namespace cupcap::stencil
