#include "gauge/lone_step.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "algebra/sweep.hpp"
#include "gauge/link_sum.hpp"
#include "runtime/parallel.hpp"

namespace cupcap::gauge {
namespace {

/// The terms of one face of a mesh, which may have any number of them.
class FaceSum {
 public:
  FaceSum(LinkSum sum, std::span<const double> weights, Input a, Input links, double* out)
      : sum_(sum), weights_(weights), a_(a), links_(links), out_(out) {}

  void add(Side side, double weight, Index face, Index edge) {
    if (count_ == kRoom) {
      finish();
      terms_[0] = {Side::kNeither, 1, out_, nullptr};
      count_ = 1;
    }
    terms_[count_++] = {side, weights_.empty() ? weight : weight * weights_[face],
                        &a_.data[face * a_.type.width()], &links_.data[edge * links_.type.width()]};
  }

  void finish() const { sum_(out_, terms_, count_, 1, a_.type.rows, a_.type.columns); }

 private:
  static constexpr int kRoom = 32;

  LinkSum sum_;
  std::span<const double> weights_;
  Input a_;
  Input links_;
  double* out_;
  LinkTerm terms_[kRoom];
  int count_ = 0;
};

/// The inner sides of a (k+1)-simplex or, given `cofaces`, the simplices of which a k-face is one.
/// Sides come in dictionary order, so the two outer ones are the first and the last.
void add_inner_sides(const Mesh& mesh, int k, const Ragged<Coface>* cofaces, Index face,
                     FaceSum& sum) {
  const Table<Index>& sides = mesh.sides(k + 1);
  if (cofaces == nullptr) {
    for (int i = 1; i <= k; ++i) {
      sum.add(Side::kNeither, mesh.signs(k + 1)[face][i], sides[face][i], 0);
    }
    return;
  }
  for (const Coface up : (*cofaces)[face]) {
    if (face != sides[up.face].front() && face != sides[up.face].back()) {
      sum.add(Side::kNeither, static_cast<double>(up.sign), up.face, 0);
    }
  }
}

}  // namespace

void apply_step(const Grid& grid, const Step& step, Input a, Input links, Output out) {
  require_operands(grid, a, links, out, step.degree(a.degree));
  step.require_fit(a.type, std::ssize(grid.axis_sets(a.degree)));
  if (a.data.empty() || out.data.empty()) {
    std::ranges::fill(out.data, 0.0);
    return;
  }
  // A sweep drops terms at the walls, and tells the rest apart only by their weights. So it is
  // given their numbers as weights.
  const std::vector<StepTerm> terms = step.terms(grid, a.degree);
  GridTerms numbered;
  for (const StepTerm& term : terms) {
    numbered.push_back({term.result, static_cast<double>(numbered.size()), term.factors});
  }
  const LinkSum sum = link_sum(a.type.columns, a.type.complex, step.starred());
  sweep(grid, numbered, std::array{a, links}, out,
        [&](double* row, const double* const* rows, const double* numbers, int count, Index faces) {
          LinkTerm present[2 * kMaxAxes];
          for (Index t = 0; t < count; ++t) {
            const StepTerm& term = terms[static_cast<std::size_t>(numbers[t])];
            present[t] = {term.side, term.weight, rows[2 * t], rows[(2 * t) + 1]};
          }
          sum(row, present, count, faces, a.type.rows, a.type.columns);
        });
}

void apply_step(const Mesh& mesh, const Step& step, Input a, Input links, Output out) {
  require_operands(mesh, a, links, out, step.degree(a.degree));
  step.require_fit(a.type, mesh.count(a.degree));
  if (a.data.empty() || out.data.empty()) {
    std::ranges::fill(out.data, 0.0);
    return;
  }
  const int k = std::min(a.degree, out.degree);
  const bool starred = step.starred();
  const double back_sign = step.back_sign(a.degree);
  const auto& edge_first = mesh.splits(1, k, starred ? Role::kBack : Role::kWhole);
  const auto& edge_last = mesh.splits(k, 1, starred ? Role::kFront : Role::kWhole);
  const bool has_inner = mesh.shape() == Shape::kSimplex && k > 0;
  const Ragged<Coface>* cofaces = has_inner && starred ? &mesh.cofaces(k) : nullptr;
  const LinkSum kernel = link_sum(a.type.columns, a.type.complex, starred);
  const Index work = 4 * a.type.width() * a.type.columns * std::ssize(edge_first.entries);
  parallel_for(mesh.count(out.degree), work, [&](Index face) {
    FaceSum sum(kernel, step.weights, a, links, &out.data[face * out.type.width()]);
    for (const Split& split : edge_first[face]) {
      sum.add(step.front(), split.sign, starred ? split.whole : split.back, split.front);
    }
    for (const Split& split : back_sign != 0 ? edge_last[face] : std::span<const Split>{}) {
      sum.add(Side::kRight, back_sign * split.sign, starred ? split.whole : split.front,
              split.back);
    }
    if (has_inner) {
      add_inner_sides(mesh, k, cofaces, face, sum);
    }
    sum.finish();
  });
}

}  // namespace cupcap::gauge
