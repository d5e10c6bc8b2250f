#include "algebra/sweep.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <optional>
#include <stdexcept>
#include <vector>

#include "algebra/patches.hpp"
#include "runtime/threads.hpp"

namespace cupcap {
namespace {

/// One block of the result, with the places in a row where some term wraps round or leaves the
/// grid.
struct Target {
  const Block* block;
  std::vector<const GridTerm*> terms;
  std::vector<Index> cuts;
};

Target make_target(const Grid& grid, Axes axes, const GridTerms& terms) {
  const int last = grid.dim() - 1;
  const Index length = grid.block(axes).extent[last];
  Target target{.block = &grid.block(axes), .terms = {}, .cuts = {0, length}};
  for (const GridTerm& term : terms) {
    if (term.result != axes) {
      continue;
    }
    target.terms.push_back(&term);
    for (const auto& [factor_axes, offset] : term.factors) {
      for (const Index end : {Index{0}, grid.block(factor_axes).extent[last]}) {
        target.cuts.push_back(std::clamp<Index>(end - offset[last], 0, length));
      }
    }
  }
  std::ranges::sort(target.cuts);
  target.cuts.erase(std::unique(target.cuts.begin(), target.cuts.end()), target.cuts.end());
  return target;
}

/// The number of the face at `base + offset`, if the grid has one there.
std::optional<Index> locate(const Grid& grid, const Block& block, const Point& base,
                            const Point& offset) {
  Index face = block.first;
  for (int axis = 0; axis < grid.dim(); ++axis) {
    Index x = base[axis] + offset[axis];
    if (x < 0 || x >= block.extent[axis]) {
      if (!grid.periodic(axis)) {
        return std::nullopt;
      }
      x += x < 0 ? block.extent[axis] : -block.extent[axis];
    }
    face += x * block.stride[axis];
  }
  return face;
}

/// Processors foresee reads well enough, but an operator that mostly writes waits for its result's
/// memory unless that is asked for a row ahead.
template <typename Real>
void prefetch(const Real* row, Index size) {
  constexpr Index kLine = 64 / sizeof(Real);
  for (Index i = 0; i < size; i += kLine) {
    __builtin_prefetch(row + i, 0, 2);
  }
}

/// Consecutive rows in which the same terms apply, so that pointers advance by fixed steps.
template <typename Real>
class Band {
 public:
  Band(const Grid& grid, std::span<const InputOf<Real>> operands, OutputOf<Real> out)
      : grid_(&grid), operands_(operands), out_(out) {}

  /// Aims at the row through `base`, from there up to position `end`.
  void aim(const std::vector<Target>& targets, Point base, Index end) {
    segments_.clear();
    rows_.clear();
    steps_.clear();
    weights_.clear();
    const int last = grid_->dim() - 1;
    const Index begin = base[last];
    for (const Target& target : targets) {
      for (std::size_t cut = 1; cut < target.cuts.size(); ++cut) {
        base[last] = std::max(begin, target.cuts[cut - 1]);
        const Index faces = std::min(end, target.cuts[cut]) - base[last];
        if (faces > 0) {
          add_segment(target, base, faces);
        }
      }
    }
  }

  void run(Index rows, const RowFunction<Real>& compute) {
    for (Index row = 0; row < rows; ++row) {
      for (std::size_t i = 0; row > 0 && i < rows_.size(); ++i) {
        rows_[i] += steps_[i];
      }
      for (const Segment& segment : segments_) {
        Real* out = segment.out + (row * segment.step);
        if (row + 1 < rows) {
          prefetch(out + segment.step, segment.faces * out_.type.width());
        }
        compute(out, rows_.data() + (segment.first_term * operands_.size()),
                weights_.data() + segment.first_term, segment.terms, segment.faces);
      }
    }
  }

 private:
  struct Segment {
    Real* out;
    Index step;
    Index faces;
    std::size_t first_term;
    int terms;
  };

  void add_segment(const Target& target, const Point& base, Index faces) {
    const std::optional<Index> face = locate(*grid_, *target.block, base, Point{});
    if (!face) {
      return;
    }
    const std::size_t first_term = weights_.size();
    for (const GridTerm* term : target.terms) {
      add_term(*term, base);
    }
    const Index width = out_.type.width();
    segments_.push_back({out_.data.data() + (*face * width), row_length(*target.block) * width,
                         faces, first_term, static_cast<int>(weights_.size() - first_term)});
  }

  void add_term(const GridTerm& term, const Point& base) {
    for (std::size_t i = 0; i < operands_.size(); ++i) {
      const Block& block = grid_->block(term.factors[i].axes);
      const std::optional<Index> face = locate(*grid_, block, base, term.factors[i].offset);
      if (!face) {
        rows_.resize(rows_.size() - i);
        steps_.resize(rows_.size());
        return;
      }
      const Index width = operands_[i].type.width();
      rows_.push_back(operands_[i].data.data() + (*face * width));
      steps_.push_back(row_length(block) * width);
    }
    weights_.push_back(static_cast<Real>(term.weight));
  }

  [[nodiscard]] Index row_length(const Block& block) const {
    return block.extent[grid_->dim() - 1];
  }

  const Grid* grid_;
  std::span<const InputOf<Real>> operands_;
  OutputOf<Real> out_;
  std::vector<Segment> segments_;
  std::vector<const Real*> rows_;
  std::vector<Index> steps_;
  std::vector<Real> weights_;
};

template <typename Real>
void require_size(const Grid& grid, const CochainView<Real>& cochain) {
  const Index width = cochain.type.width();
  const Index size = std::ssize(cochain.data);
  if (width < 1 || size % width != 0 || size / width != grid.count(cochain.degree)) {
    throw std::invalid_argument("a cochain needs one value for each face of its degree");
  }
}

template <typename Real>
void require_fit(const Grid& grid, const GridTerm& term, std::span<const InputOf<Real>> operands,
                 int degree) {
  const auto has_degree = [&](Axes axes, int wanted) {
    return axes < single(grid.dim()) && std::popcount(axes) == wanted;
  };
  bool fits = has_degree(term.result, degree) && term.factors.size() == operands.size();
  for (std::size_t i = 0; fits && i < operands.size(); ++i) {
    fits = has_degree(term.factors[i].axes, operands[i].degree) &&
           std::ranges::all_of(term.factors[i].offset, [](Index x) { return -1 <= x && x <= 1; });
  }
  if (!fits) {
    throw std::invalid_argument("a term must read adjacent faces of its operands' degrees");
  }
}

}  // namespace

template <typename Real>
void sweep(const Grid& grid, const GridTerms& terms,
           std::type_identity_t<std::span<const InputOf<Real>>> operands, OutputOf<Real> out,
           const std::type_identity_t<RowFunction<Real>>& compute) {
  require_size(grid, out);
  for (const InputOf<Real>& operand : operands) {
    require_size(grid, operand);
  }
  for (const GridTerm& term : terms) {
    require_fit(grid, term, operands, out.degree);
  }
  std::vector<Target> targets;
  for (const Axes axes : grid.axis_sets(out.degree)) {
    targets.push_back(make_target(grid, axes, terms));
  }
  if (targets.empty()) {
    return;
  }
  const Patches patches(grid, out.type.width());
  const Index count = patches.count();
  const int last = grid.dim() - 1;
  [[maybe_unused]] const Index work =
      std::ssize(out.data) + (grid.count(0) * std::ssize(terms) * out.type.width());

#pragma omp parallel num_threads(threads_for(work))
  {
    Band<Real> band(grid, operands, out);
#pragma omp for schedule(static)
    for (Index patch = 0; patch < count; ++patch) {
      auto [base, end] = patches.bounds(patch);
      if (last == 0) {
        band.aim(targets, base, end[last]);
        band.run(1, compute);
        continue;
      }
      // Only the first row and those from the last cell on can wrap round or leave the grid.
      const Index last_cell = grid.cells(last - 1) - 1;
      for (Index& row = base[last - 1]; row < end[last - 1];) {
        const bool inner = 0 < row && row < last_cell;
        const Index rows = inner ? std::min(end[last - 1], last_cell) - row : 1;
        band.aim(targets, base, end[last]);
        band.run(rows, compute);
        row += rows;
      }
    }
  }
}

template void sweep(const Grid&, const GridTerms&, std::span<const InputOf<float>>, OutputOf<float>,
                    const RowFunction<float>&);
template void sweep(const Grid&, const GridTerms&, std::span<const InputOf<double>>,
                    OutputOf<double>, const RowFunction<double>&);

}  // namespace cupcap
