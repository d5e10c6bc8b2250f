#include "stencil/interpreter.hpp"

#include <cstddef>
#include <memory>

#include "native/frame.hpp"
#include "stencil/operations.hpp"

namespace cupcap::stencil {
namespace {

// Spare entries after each array that a thread writes, so that no two threads share a cache line.
constexpr std::size_t kGap = 32;

/// Zeroes the cells of a row that are not `kept`. `row` points at the first of `cells`.
template <typename Real>
void clear_around(Real* row, Range cells, Range kept) {
  std::fill_n(row, kept.lo - cells.lo, Real{0});
  std::fill_n(row + (kept.hi - cells.lo), cells.hi - kept.hi, Real{0});
}

const simd::Join* joins_of(const Code::Step& step) {
  return step.joins.empty() ? nullptr : step.joins.data();
}

template <typename Real>
class Typed final : public Interpreter {
 public:
  explicit Typed(const Code& code);
  bool run(const Slabs& slabs, const Box& box, std::span<Accumulator> tallies) override;

 private:
  /// Follows a stream along the inner axis, the one before the row axis.
  struct Cursor {
    Real* row;
    Index stride;
    Index extent;
    Index left;  ///< rows until it wraps
  };

  /// Sites that run together: ranges of the inner axis and of the row axis. No stream wraps inside.
  struct Patch {
    Range rows;
    Range cells;
  };

  void seek(const Slabs& slabs);
  bool run_plane(const Patch& plane, Accumulator* tallies);
  bool run_patch(const Patch& patch, Accumulator* tallies);
  void run_routine(const Code::Run& run, const Patch& patch);
  bool run_step(const Code::Step& step, const Patch& patch, Accumulator* accumulator);
  void refresh_ghosts(const Code::Step& step, const Patch& patch) const;
  [[nodiscard]] Patch inside(Index box, const Patch& patch) const;
  [[nodiscard]] Real* locate(Code::Address address, Index row, Index cell) const;
  bool compute(const Code::Step& step, const Real* coefficients, const Patch& part,
               const simd::RowStack<Real>& stack);
  void profile(const Real* factors, const Patch& part, const simd::RowStack<Real>& stack) const;
  void tally(Accumulator& accumulator, const Patch& part) const;

  const Code* code_;
  const simd::RowKernels<Real>* kernels_;
  int row_axis_;
  Index row_length_;
  bool mirrored_;
  Site site_{};
  std::vector<Real> coefficients_;
  std::vector<Real> registers_;
  std::unique_ptr<native::Frame<Real>> frame_;
  /// Each stream at the first site of the patch.
  std::vector<Cursor> cursors_;
  /// The sources of the current step.
  std::vector<const Real*> rows_;
  std::vector<Index> strides_;
};

template <typename Real>
Typed<Real>::Typed(const Code& code)
    : code_(&code),
      kernels_(&simd::row_kernels<Real>()),
      row_axis_(code.lattice.row_axis()),
      row_length_(code.lattice.extents().back()),
      mirrored_(code.lattice.periodic().back()),
      coefficients_(code.coefficients.begin(), code.coefficients.end()),
      registers_((code.registers * code.register_pitch) + (code.scratch / sizeof(Real)) + kGap),
      cursors_(code.streams.size() + kGap),
      rows_(code.most_sources + kGap),
      strides_(code.most_sources + kGap) {
  void* first = registers_.data();
  std::size_t space = registers_.size() * sizeof(Real);
  cursors_[0].row = static_cast<Real*>(std::align(kLineBytes, 0, first, space));
  cursors_[0].stride = code.register_stride;
  if (code.routines) {
    frame_ = std::make_unique<native::Frame<Real>>(*code.routines);
  }
}

template <typename Real>
bool Typed<Real>::run(const Slabs& slabs, const Box& box, std::span<Accumulator> tallies) {
  for (int axis = 0; axis <= row_axis_; ++axis) {
    if (box[axis].empty()) {
      return true;
    }
    site_[axis] = box[axis].lo;
  }
  const int inner = row_axis_ - 1;
  bool finite = true;
  for (int carried = 0; carried >= 0;) {
    seek(slabs);
    finite &= run_plane({box[inner], box[row_axis_]}, tallies.data());
    for (carried = inner - 1; carried >= 0 && ++site_[carried] == box[carried].hi; --carried) {
      site_[carried] = box[carried].lo;
    }
  }
  return (!frame_ || frame_->take_finite()) && finite;
}

template <typename Real>
void Typed<Real>::seek(const Slabs& slabs) {
  const int row_axis = row_axis_;
  Cursor* cursor = &cursors_[1];
  for (const Code::Stream& stream : std::span(code_->streams).subspan(1)) {
    const Slab& slab = *slabs[stream.slot];
    Real* row = slab.origin<Real>() + site_[row_axis];
    Index x = 0;
    for (int axis = 0; axis < row_axis; ++axis) {
      x = slab.position(axis, site_[axis] + stream.offset[axis]);
      row += x * slab.stride(axis);
    }
    const Index extent = slab.extent(row_axis - 1);
    *cursor++ = {row, slab.stride(row_axis - 1), extent, extent - x};
  }
}

template <typename Real>
inline bool Typed<Real>::run_plane(const Patch& plane, Accumulator* tallies) {
  const auto cursors = std::span(cursors_).subspan(1, code_->streams.size() - 1);
  const Index segment = code_->segment;
  bool finite = true;
  for (Index y = plane.rows.lo; y < plane.rows.hi;) {
    Index height = std::min(code_->height, plane.rows.hi - y);
    for (const Cursor& cursor : cursors) {
      height = std::min(height, cursor.left);
    }
    // A routine takes each box to hold all of the rows or none.
    if (const auto edge = std::ranges::upper_bound(code_->edges, y); edge != code_->edges.end()) {
      height = std::min(y + height, *edge) - y;
    }
    // Tallies take sites in C order, so only rows that stay whole can run together.
    const auto is_last = [&](Index x) { return plane.cells.hi - x <= segment + (segment / 2); };
    Index x = plane.cells.lo;
    for (; !is_last(x); x += segment) {
      height = 1;
      finite &= run_patch({{y, y + 1}, {x, x + segment}}, tallies);
      for (Cursor& cursor : cursors) {
        cursor.row += segment;
      }
    }
    finite &= run_patch({{y, y + height}, {x, plane.cells.hi}}, tallies);

    for (Cursor& cursor : cursors) {
      Index rows = height;
      cursor.left -= height;
      if (cursor.left == 0) {
        cursor.left = cursor.extent;
        rows -= cursor.extent;
      }
      cursor.row += (rows * cursor.stride) - (x - plane.cells.lo);
    }
    y += height;
  }
  return finite;
}

template <typename Real>
inline typename Typed<Real>::Patch Typed<Real>::inside(Index box, const Patch& patch) const {
  if (box == Code::kEverywhere) {
    return patch;
  }
  const Box& ranges = code_->boxes[box];
  const Patch part{patch.rows.within(ranges[row_axis_ - 1]), patch.cells.within(ranges[row_axis_])};
  bool met = !part.rows.empty() && !part.cells.empty();
  for (int axis = 0; axis < row_axis_ - 1; ++axis) {
    met &= ranges[axis].contains(site_[axis]);
  }
  return met ? part : Patch{{patch.rows.lo, patch.rows.lo}, {patch.cells.lo, patch.cells.lo}};
}

template <typename Real>
inline Real* Typed<Real>::locate(Code::Address address, Index row, Index cell) const {
  const Cursor& cursor = cursors_[address.stream];
  return cursor.row + address.displacement + (row * cursor.stride) + cell;
}

template <typename Real>
bool Typed<Real>::run_patch(const Patch& patch, Accumulator* tallies) {
  auto run = code_->runs.begin();
  bool finite = true;
  for (Index s = 0; s < std::ssize(code_->steps);) {
    if (run != code_->runs.end() && run->steps.lo == s) {
      run_routine(*run, patch);
      s = run++->steps.hi;
    } else {
      const Code::Step& step = code_->steps[s++];
      finite &= run_step(step, patch, step.op == Op::kTally ? tallies++ : nullptr);
    }
  }
  return finite;
}

template <typename Real>
inline void Typed<Real>::run_routine(const Code::Run& run, const Patch& patch) {
  frame_->begin(patch.rows.size(), patch.cells.size());
  for (const Index stream : run.streams) {
    frame_->set_stream(stream, cursors_[stream].row, cursors_[stream].stride);
  }
  for (const Index box : run.boxes) {
    const Range cells = inside(box, patch).cells;
    frame_->set_window(box, cells.lo - patch.cells.lo, cells.hi - patch.cells.lo);
  }
  frame_->run(run.routine, lookahead_);
  for (const Index store : run.stores) {
    refresh_ghosts(code_->steps[store], patch);
  }
}

template <typename Real>
inline bool Typed<Real>::run_step(const Code::Step& step, const Patch& patch,
                                  Accumulator* accumulator) {
  const Patch part = inside(step.box, patch);
  const Index row = part.rows.lo - patch.rows.lo;
  const Index cell = part.cells.lo - patch.cells.lo;
  const auto addresses = code_->sources_of(step);
  if (patch.rows.size() == 1) {
    std::ranges::transform(addresses, rows_.begin(), [&](auto a) { return locate(a, 0, cell); });
  } else {
    for (std::size_t s = 0; s < addresses.size(); ++s) {
      rows_[s] = locate(addresses[s], row, cell);
      strides_[s] = cursors_[addresses[s].stream].stride;
    }
  }
  if (step.op == Op::kTally) {
    tally(*accumulator, part);
    return true;
  }

  const simd::RowStack<Real> stack{
      .out = locate(step.target, row, cell),
      .out_stride = cursors_[step.target.stream].stride,
      .rows = rows_.data(),
      .strides = strides_.data(),
      .height = part.rows.size(),
      .n = part.cells.size(),
      .joins = joins_of(step),
  };
  const bool finite = compute(step, coefficients_.data() + step.first_term, part, stack);
  if (step.op == Op::kClip) {
    const Range none{patch.cells.lo, patch.cells.lo};
    for (Index y = patch.rows.lo; y < patch.rows.hi; ++y) {
      clear_around(locate(step.target, y - patch.rows.lo, 0), patch.cells,
                   part.rows.contains(y) ? part.cells : none);
    }
  }
  if (step.stores()) {
    refresh_ghosts(step, patch);
  }
  return finite;
}

template <typename Real>
inline void Typed<Real>::refresh_ghosts(const Code::Step& step, const Patch& patch) const {
  if (!mirrored_) {
    return;
  }
  const Patch part = step.op == Op::kClip ? patch : inside(step.box, patch);
  for (Index y = part.rows.lo; y < part.rows.hi; ++y) {
    mirror(locate(step.target, y - patch.rows.lo, -patch.cells.lo), row_length_, part.cells);
  }
}

template <typename Real>
inline bool Typed<Real>::compute(const Code::Step& step, const Real* coefficients,
                                 const Patch& part, const simd::RowStack<Real>& stack) {
  if (step.op == Op::kProfile) {
    profile(coefficients, part, stack);
  }
  if (step.op == Op::kCombine && (step.stores() || stack.height > 1 || stack.joins != nullptr)) {
    return kernels_->combine_stack(stack, coefficients, step.terms, step.bias, lookahead_) ||
           !step.stores();
  }
  bool finite = true;
  for (Index y = 0; y < stack.height; ++y) {
    for (int s = 0; y > 0 && s < step.sources; ++s) {
      stack.rows[s] += stack.strides[s];
    }
    Real* out = stack.out + (y * stack.out_stride);
    if (step.op == Op::kLift) {
      const simd::Lift<Real> job{
          .out = out,
          .pitch = code_->register_pitch,
          .rows = stack.rows,
          .order = matrix_order(step.sources),
          .special = step.bias != 0,
          .scratch = cursors_[0].row + (code_->registers * code_->register_pitch),
      };
      kernels_->lift(job, stack.n);
    } else {
      apply(*kernels_, step, coefficients, out, stack.rows, stack.n);
    }
    finite &= !step.stores() || kernels_->finite(out, stack.n);
  }
  return finite;
}

template <typename Real>
inline void Typed<Real>::profile(const Real* factors, const Patch& part,
                                 const simd::RowStack<Real>& stack) const {
  const std::vector<Index>& extents = code_->lattice.extents();
  Real outer = 1;
  for (int axis = 0; axis < row_axis_ - 1; ++axis) {
    outer *= factors[wrapped(site_[axis], extents[axis])];
    factors += extents[axis];
  }
  const Index rows = extents[row_axis_ - 1];
  const Real* along = factors + rows + part.cells.lo;
  for (Index y = 0; y < stack.height; ++y) {
    const Real factor = outer * factors[wrapped(part.rows.lo + y, rows)];
    kernels_->combine(stack.out + (y * stack.out_stride), &along, &factor, 1, 0, stack.n);
  }
}

template <typename Real>
inline void Typed<Real>::tally(Accumulator& accumulator, const Patch& part) const {
  Site first = site_;
  first[row_axis_] = part.cells.lo;
  for (Index y = 0; y < part.rows.size(); ++y) {
    first[row_axis_ - 1] = part.rows.lo + y;
    accumulator.add(rows_[0] + (y * strides_[0]), part.cells.size(), first, row_axis_);
  }
}

}  // namespace

std::unique_ptr<Interpreter> Interpreter::make(const Code& code) {
  return code.lattice.with_real([&]<typename Real>(Real) -> std::unique_ptr<Interpreter> {
    return std::make_unique<Typed<Real>>(code);
  });
}

}  // namespace cupcap::stencil
