#include "native/frame.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace cupcap::native {
namespace {

template <typename Real>
constexpr auto kRamp = [] {
  std::array<Real, Frame<Real>::kLongestRow> cells{};
  for (std::size_t x = 0; x < cells.size(); ++x) {
    cells[x] = static_cast<Real>(x);
  }
  return cells;
}();

/// The Calls that cover so many bytes, and one more, so that no two threads share a cache line.
Index calls_for(Index bytes) { return (bytes / Index{sizeof(Call)}) + 2; }

}  // namespace

template <typename Real>
Frame<Real>::Frame(const Routines& routines) : routines_(&routines) {
  const Index before = calls_for(-routines.spill_at(routines.spills()));
  memory_.resize(before + calls_for(routines.constant_at(std::ssize(routines.constants()))));
  call_ = &memory_[before];
  for (const auto& [bits, number] : routines.constants()) {
    for (Index at = routines.constant_at(number); at < routines.constant_at(number + 1);
         at += sizeof bits) {
      write(at, bits);
    }
  }
  set_stream(routines.ramp(), kRamp<Real>.data(), 0);
}

template <typename Real>
void Frame<Real>::run(Index routine, simd::Lookahead& lookahead) {
  const Index vector = routines_->target().vector_bytes;
  const Index begin = ((plain_begin_ * kNumber) + vector - 1) & -vector;
  call_->end = cells_ * kNumber;
  call_->plain_end = (plain_end_ * kNumber) & -vector;
  call_->plain_begin = begin < call_->plain_end ? begin : -1;
  call_->wide_end = begin + ((call_->plain_end - begin) & -routines_->group_bytes(routine));
  const bool fetches = lookahead.next < lookahead.end;
  call_->fetch = fetches ? lookahead.next : reinterpret_cast<const char*>(call_);
  call_->pace = fetches ? lookahead.pace : 0;
  routines_->function(routine)(call_);
  lookahead.next = fetches ? call_->fetch : lookahead.next;
}

template <typename Real>
bool Frame<Real>::take_finite() {
  const auto lanes = std::bit_cast<std::array<Real, sizeof(Call::watch) / kNumber>>(call_->watch);
  std::ranges::fill(call_->watch, std::byte{});
  return std::ranges::none_of(lanes, [](Real x) { return std::isnan(x); });
}

template class Frame<double>;
template class Frame<float>;

}  // namespace cupcap::native
