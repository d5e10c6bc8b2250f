#include "stencil/interpreter.hpp"

#include <cmath>
#include <cstddef>
#include <cstring>
#include <memory>

namespace cupcap::stencil {
namespace {

// Spare entries after each array that a thread writes, so that no two threads share a cache line.
constexpr std::size_t kGap = 2 * kLine;

template <typename Function>
void map(double* out, const double* row, Index n, Function function) {
  std::transform(row, row + n, out, function);
}

/// Fills a segment with zeros, but for the part `kept`, whose values start at `values`.
void clip(double* out, const double* values, Range segment, Range kept) {
  if (kept.empty()) {
    std::fill_n(out, segment.size(), 0.0);
    return;
  }
  double* first = out + (kept.lo - segment.lo);
  if (first != values) {
    std::memmove(first, values, kept.size() * sizeof(double));
  }
  std::fill(out, first, 0.0);
  std::fill(first + kept.size(), out + segment.size(), 0.0);
}

}  // namespace

Interpreter::Interpreter(const Code& code)
    : code_(&code),
      kernels_(&simd::row_kernels()),
      row_axis_(code.lattice.row_axis()),
      row_length_(code.lattice.extents().back()),
      mirrored_(code.lattice.periodic().back()),
      registers_((code.registers * code.register_pitch) + kGap),
      cursors_(code.streams.size() + kGap),
      starts_(code.streams.size() + kGap),
      rows_(code.most_sources + kGap) {
  void* first = registers_.data();
  std::size_t space = registers_.size() * sizeof(double);
  starts_[0] = static_cast<double*>(std::align(kLine * sizeof(double), 0, first, space));
}

bool Interpreter::run(const Slabs& slabs, const Box& box, std::span<Accumulator> tallies) {
  for (int axis = 0; axis <= row_axis_; ++axis) {
    if (box[axis].empty()) {
      return true;
    }
    site_[axis] = box[axis].lo;
  }
  const int inner = row_axis_ - 1;
  bool finite = true;
  for (int carried = 0; carried >= 0;) {
    site_[inner] = box[inner].lo;
    seek(slabs);
    for (; site_[inner] < box[inner].hi; ++site_[inner]) {
      finite &= run_row(box[row_axis_], tallies.data());
      next_row();
    }
    for (carried = inner - 1; carried >= 0 && ++site_[carried] == box[carried].hi; --carried) {
      site_[carried] = box[carried].lo;
    }
  }
  return finite;
}

void Interpreter::seek(const Slabs& slabs) {
  for (std::size_t s = 1; s < code_->streams.size(); ++s) {
    const Code::Stream& stream = code_->streams[s];
    const Slab& slab = *slabs[stream.slot];
    double* row = slab.origin();
    Index x = 0;
    for (int axis = 0; axis < row_axis_; ++axis) {
      x = wrapped(site_[axis] + stream.offset[axis], slab.extent(axis));
      row += x * slab.stride(axis);
    }
    const Index extent = slab.extent(row_axis_ - 1);
    cursors_[s] = {row, slab.stride(row_axis_ - 1), extent, extent - x};
  }
}

inline void Interpreter::next_row() {
  for (Cursor& cursor : std::span(cursors_).subspan(1, code_->streams.size() - 1)) {
    if (--cursor.left > 0) [[likely]] {
      cursor.row += cursor.stride;
    } else {
      cursor.row -= (cursor.extent - 1) * cursor.stride;
      cursor.left = cursor.extent;
    }
  }
}

inline bool Interpreter::run_row(Range row, Accumulator* tallies) {
  const Index length = code_->segment;
  const std::size_t streams = code_->streams.size();
  bool finite = true;
  for (Index lo = row.lo; lo < row.hi;) {
    const Index hi = row.hi - lo <= length + (length / 2) ? row.hi : lo + length;
    for (std::size_t s = 1; s < streams; ++s) {
      starts_[s] = cursors_[s].row + lo;
    }
    finite &= run_segment({lo, hi}, tallies);
    lo = hi;
  }
  return finite;
}

inline Range Interpreter::inside(int box, Range segment) const {
  if (box == Code::kEverywhere) {
    return segment;
  }
  const Range* ranges = &code_->ranges[box];
  const Range part = segment.within(ranges[row_axis_]);
  bool met = !part.empty();
  for (int axis = 0; axis < row_axis_; ++axis) {
    met &= ranges[axis].contains(site_[axis]);
  }
  return met ? part : Range{segment.lo, segment.lo};
}

inline bool Interpreter::run_segment(Range segment, Accumulator* tallies) {
  const Code::Address* sources = code_->sources.data();
  const double* coefficients = code_->coefficients.data();
  double* const* starts = starts_.data();
  const double** rows = rows_.data();
  bool finite = true;
  for (const Code::Step& step : code_->steps) {
    Range part = inside(step.box, segment);
    const Index skipped = part.lo - segment.lo;
    for (int s = 0; s < step.sources; ++s) {
      rows[s] = starts[sources[s].stream] + sources[s].displacement + skipped;
    }
    double* target = starts[step.target.stream] + step.target.displacement;
    const bool stores = step.target.stream != 0;

    if (step.op == Op::kCombine && stores) {
      finite &= kernels_->finite_combine(target + skipped, rows, coefficients, step.terms,
                                         step.bias, part.size());
    } else if (step.op == Op::kTally) {
      if (!part.empty()) {
        site_[row_axis_] = part.lo;
        tallies->add(rows[0], part.size(), site_, row_axis_);
      }
      ++tallies;
    } else if (step.op == Op::kClip) {
      clip(target, rows[0], segment, part);
      finite &= !stores || kernels_->finite(target + skipped, part.size());
      part = segment;
    } else {
      compute(step, coefficients, target + skipped, part.size());
      finite &= !stores || kernels_->finite(target + skipped, part.size());
    }

    if (stores && mirrored_) {
      mirror(target - segment.lo, row_length_, part);
    }
    sources += step.sources;
    coefficients += step.terms;
  }
  return finite;
}

inline void Interpreter::compute(const Code::Step& step, const double* coefficients, double* out,
                                 Index n) const {
  const double* row = rows_[0];
  switch (step.op) {
    case Op::kCombine:
      return kernels_->combine(out, rows_.data(), coefficients, step.terms, step.bias, n);
    case Op::kMultiply:
      return kernels_->multiply(out, rows_.data(), coefficients, step.terms, n);
    case Op::kAbs:
      return kernels_->absolute(out, row, n);
    case Op::kReciprocal:
      return kernels_->reciprocal(out, row, n);
    case Op::kSqrt:
      return kernels_->square_root(out, row, n);
    case Op::kSin:
      return map(out, row, n, [](double x) { return std::sin(x); });
    case Op::kCos:
      return map(out, row, n, [](double x) { return std::cos(x); });
    case Op::kSinh:
      return map(out, row, n, [](double x) { return std::sinh(x); });
    case Op::kCosh:
      return map(out, row, n, [](double x) { return std::cosh(x); });
    case Op::kExp:
      return map(out, row, n, [](double x) { return std::exp(x); });
    case Op::kLog:
      return map(out, row, n, [](double x) { return std::log(x); });
    case Op::kPower:
      return map(out, row, n, [&](double x) { return std::pow(x, step.bias); });
    case Op::kAtan2:
      std::transform(row, row + n, rows_[1], out,
                     [](double y, double x) { return std::atan2(y, x); });
      return;
    case Op::kClip:
    case Op::kTally:
      return;
  }
}

}  // namespace cupcap::stencil
