#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "stencil/interpreter.hpp"
#include "stencil/points.hpp"
#include "stencil/program.hpp"
#include "stencil/tiling.hpp"

namespace cupcap::stencil {

/// How a halo wears away. Nothing is known beyond its ends, so each step of a call computes less.
struct Erosion {
  Box losses;        ///< for each axis, the layers that a step loses at the low and at the high end
  Index most_steps;  ///< in one call, after which the caller renews the halo
};

/// Repeats a program as a leapfrog step, in place. The values do not depend on the threads, the
/// tiling or how the steps are split between calls.
///
/// Slots 0, 1 and 2 of the program are the earlier, the current and the next level, and the next
/// overwrites the earlier: slots 0 and 2 take no offsets. Later slots are constants.
class Marcher {
 public:
  /// `slabs` holds the earlier level, the current level and the constants. Tiles are sized for
  /// `cache_bytes`, by default a thread's part of the caches.
  Marcher(Program program, const Slabs& slabs, std::optional<Index> cache_bytes = std::nullopt,
          std::optional<Erosion> erosion = std::nullopt);

  /// Takes n steps, or stops within steps_per_pass() of one that stores a value that is not finite.
  /// As each step stores its level, the `kicks` are added to it, and then the `taps` are filled.
  void advance(Index n, std::span<const Series> kicks = {}, std::span<const Series> taps = {});
  /// Replaces the slab of a constant.
  void rebind(int slot, const std::shared_ptr<Slab>& slab);

  /// The steps so far. The current level is in slabs[(steps() + 1) % 2].
  [[nodiscard]] Index steps() const { return steps_; }
  /// The first step, counted from 1, that stored a value that is not finite.
  [[nodiscard]] std::optional<Index> blown_at() const;
  /// The depth of the tiles. Multiples of it advance fastest.
  [[nodiscard]] Index steps_per_pass() const { return depth_; }

 private:
  void bind(Slabs slots);
  void plan();
  /// Cuts a box down to the sites that this step of the call can still compute.
  void erode(Box& box, Index step) const;
  /// Kicks and taps a box of the level that this step stored. False if a value is not finite.
  [[nodiscard]] bool touch(Index step, const Box& box) const;
  /// These three return how many of their steps came before the first that was not finite.
  Index run_sweep();
  Index run_tiles(const Tiling& tiling, Index depth);
  Index run_tile(const Tile& tile, std::optional<Index> lag, Index depth);

  Program program_;
  std::optional<Index> cache_bytes_;
  std::optional<Erosion> erosion_;
  Box whole_;
  /// What fills the slots after an even and after an odd number of steps.
  std::array<Slabs, 2> slots_;
  int threads_ = 0;
  std::vector<std::unique_ptr<Interpreter>> interpreters_;
  std::vector<Box> blocks_;
  std::optional<Tiling> tiling_;
  /// Those of the call under way, and the step that their first rows belong to.
  std::span<const Series> kicks_;
  std::span<const Series> taps_;
  Index first_row_ = 0;
  std::mutex mutex_;
  std::atomic<Index> depth_ = 1;
  std::atomic<Index> steps_ = 0;
  std::atomic<Index> blown_at_ = 0;
};

}  // namespace cupcap::stencil
