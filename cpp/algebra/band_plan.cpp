#include "algebra/band_plan.hpp"

#include <algorithm>
#include <optional>

namespace cupcap {
namespace {

Index row_length(const Grid& grid, const Block& block) { return block.extent[grid.dim() - 1]; }

Index plane_size(const Grid& grid, const Block& block) {
  return grid.dim() < 3 ? 0 : block.stride[grid.dim() - 3];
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

}  // namespace

Target::Target(const Grid& grid, Axes axes, const GridTerms& all_terms)
    : block(&grid.block(axes)), cuts{0, row_length(grid, *block)} {
  const Index length = cuts.back();
  for (const GridTerm& term : all_terms) {
    if (term.result != axes) {
      continue;
    }
    terms.push_back(&term);
    for (const auto& [factor_axes, offset] : term.factors) {
      for (const Index end : {Index{0}, row_length(grid, grid.block(factor_axes))}) {
        cuts.push_back(std::clamp<Index>(end - offset[grid.dim() - 1], 0, length));
      }
    }
  }
  std::ranges::sort(cuts);
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
}

template <typename Real>
Band<Real> BandPlan<Real>::band(const Point& base, Index end, Index height) {
  if (end == end_ && follows(base)) {
    advance();
  } else {
    aim(base, end);
  }
  base_ = base;
  end_ = end;
  const Index length = (end - base[grid_->dim() - 1]) * out_.type.width();
  return {strips_.data(), std::ssize(strips_), height, length};
}

/// Whether `base` is one plane on from the last, and no term wraps or ends at either plane.
template <typename Real>
bool BandPlan<Real>::follows(const Point& base) const {
  const int axis = grid_->dim() - 3;
  if (axis < 0 || base[axis] < 2 || base[axis] >= grid_->cells(axis) - 1) {
    return false;
  }
  Point before = base;
  --before[axis];
  return before == base_;
}

template <typename Real>
void BandPlan<Real>::advance() {
  for (std::size_t i = 0; i < strips_.size(); ++i) {
    strips_[i].out += out_steps_[i];
  }
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    rows_[i] += row_steps_[i];
  }
}

template <typename Real>
void BandPlan<Real>::aim(const Point& base, Index end) {
  strips_.clear();
  out_steps_.clear();
  row_steps_.clear();
  rows_.clear();
  strides_.clear();
  weights_.clear();
  std::size_t most = 0;
  for (const Target& target : targets_) {
    most += target.cuts.size() * target.terms.size();
  }
  rows_.reserve(most * operands_.size());
  strides_.reserve(most * operands_.size());
  weights_.reserve(most);
  for (const Target& target : targets_) {
    add_target(target, base, end);
  }
}

template <typename Real>
void BandPlan<Real>::add_target(const Target& target, Point base, Index end) {
  const int last = grid_->dim() - 1;
  const Index begin = base[last];
  const std::size_t first = strips_.size();
  for (std::size_t cut = 1; cut < target.cuts.size(); ++cut) {
    base[last] = std::max(begin, target.cuts[cut - 1]);
    const Index faces = std::min(end, target.cuts[cut]) - base[last];
    if (faces > 0) {
      add_strip(target, base, faces);
    }
  }
  const std::span added = std::span(strips_).subspan(first);
  if (added.empty() || begin > 0 || end < target.cuts.back()) {
    return;
  }
  std::swap(added.front(), *std::ranges::max_element(added, {}, &Strip<Real>::size));
  for (Strip<Real>& strip : added) {
    if (std::ranges::all_of(std::span(strip.strides, strip.terms * operands_.size()),
                            [&](Index stride) { return stride == strip.out_stride; })) {
      strip.gaps = &strip == &added.front() ? Gaps::kSpoil : Gaps::kKeep;
    }
  }
}

template <typename Real>
void BandPlan<Real>::add_strip(const Target& target, const Point& base, Index faces) {
  const std::optional<Index> face = locate(*grid_, *target.block, base, Point{});
  if (!face) {
    return;
  }
  const Index width = out_.type.width();
  Strip<Real> strip{.out = out_.data.data() + (*face * width),
                    .out_stride = row_length(*grid_, *target.block) * width,
                    .size = faces * width,
                    .terms = 0,
                    .weights = weights_.data() + weights_.size(),
                    .rows = rows_.data() + rows_.size(),
                    .strides = strides_.data() + strides_.size(),
                    .gaps = Gaps::kAvoid};
  for (const GridTerm* term : target.terms) {
    strip.terms += add_term(*term, base) ? 1 : 0;
  }
  strips_.push_back(strip);
  out_steps_.push_back(plane_size(*grid_, *target.block) * width);
}

template <typename Real>
bool BandPlan<Real>::add_term(const GridTerm& term, const Point& base) {
  for (std::size_t i = 0; i < operands_.size(); ++i) {
    const Block& block = grid_->block(term.factors[i].axes);
    const std::optional<Index> face = locate(*grid_, block, base, term.factors[i].offset);
    if (!face) {
      rows_.resize(rows_.size() - i);
      strides_.resize(rows_.size());
      row_steps_.resize(rows_.size());
      return false;
    }
    const Index width = operands_[i].type.width();
    rows_.push_back(operands_[i].data.data() + (*face * width));
    strides_.push_back(row_length(*grid_, block) * width);
    row_steps_.push_back(plane_size(*grid_, block) * width);
  }
  weights_.push_back(static_cast<Real>(term.weight));
  return true;
}

template class BandPlan<float>;
template class BandPlan<double>;

}  // namespace cupcap
