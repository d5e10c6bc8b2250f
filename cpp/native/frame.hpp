#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstring>
#include <vector>

#include "native/routines.hpp"
#include "simd/rows.hpp"

namespace cupcap::native {

/// The memory in which one thread runs routines.
template <typename Real>
class Frame {
 public:
  static constexpr Index kLongestRow = 4096;

  /// The routines must be sealed, and outlive the frame.
  explicit Frame(const Routines& routines);
  Frame(const Frame&) = delete;

  /// Starts a stack of rows of n > 0 cells. Then set each stream and window that the routine uses.
  void begin(Index rows, Index n) {
    call_->rows = rows;
    cells_ = plain_end_ = n;
    plain_begin_ = 0;
  }
  /// Loads may go up to a vector past the end of a row. The stride is in numbers.
  void set_stream(Index stream, const Real* row, Index stride) {
    write(Routines::stream_at(stream), Stream{row, stride * kNumber});
  }
  /// The cells lo <= x < hi.
  void set_window(Index window, Index lo, Index hi) {
    write(routines_->bound_at(window, 0),
          std::array{static_cast<Real>(lo - 1), static_cast<Real>(hi)});
    plain_begin_ = std::max(plain_begin_, lo);
    plain_end_ = std::min(plain_end_, hi);
  }
  void run(Index routine, simd::Lookahead& lookahead);

  /// Whether all that was stored to windows is finite, since this was last asked.
  bool take_finite();

 private:
  static constexpr Index kNumber = sizeof(Real);

  template <typename T>
  void write(Index offset, const T& value) {
    std::memcpy(reinterpret_cast<std::byte*>(call_) + offset, &value, sizeof value);
  }

  const Routines* routines_;
  std::vector<Call> memory_;
  Call* call_;
  Index cells_ = 0;
  Index plain_begin_ = 0;
  Index plain_end_ = 0;
};

}  // namespace cupcap::native
