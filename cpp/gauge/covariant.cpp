// With 1 the unit gauge field, δa = 1 ⌣ a − (−1)^k a ⌣ 1 + the inner sides: those of a simplex that
// hold both its first and its last vertex. A cube has none. So the 1 in A = U − 1 cancels, and
// D a is that sum with U in the place of one or both units.

#include "gauge/covariant.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <stdexcept>
#include <vector>

#include "algebra/grid_terms.hpp"
#include "algebra/sweep.hpp"
#include "gauge/link_sum.hpp"
#include "runtime/parallel.hpp"
#include "topology/mesh.hpp"

namespace cupcap::gauge {
namespace {

/// U ⌣ a + `back_sign` · a ⌣ U + the inner sides, or the adjoint of that map of a.
struct Operator {
  int lower_degree;  ///< of the argument, or of the result of the adjoint
  bool starred;
  Side front;  ///< kNeither puts 1 ⌣ a in the place of U ⌣ a
  double back_sign;
  std::span<const double> weights;  ///< of the argument's blocks or faces; none stands for 1
};

Operator covariant(Representation rep, int lower_degree, bool starred,
                   std::span<const double> weights) {
  return {lower_degree, starred, rep == Representation::kAdjoint ? Side::kLeft : Side::kNeither,
          lower_degree % 2 == 0 ? -1.0 : 1.0, weights};
}

Index weight_count(const Grid& grid, int degree) { return std::ssize(grid.axis_sets(degree)); }
Index weight_count(const Mesh& mesh, int degree) { return mesh.count(degree); }

template <typename Complex>
void require_fit(const Complex& complex, const Operator& op, Input a, Input links, Output out) {
  const Index n = a.type.columns;
  if (links.degree != 1 || links.type != ValueType{n, n, a.type.complex} ||
      (op.front == Side::kLeft && a.type.rows != n)) {
    throw std::invalid_argument("the links must be square matrices that can act on the values");
  }
  if (out.degree != Index{a.degree} + (op.starred ? -1 : 1) || out.type != a.type) {
    throw std::invalid_argument("out must have the result's degree, shape and type");
  }
  if (!op.weights.empty() && std::ssize(op.weights) != weight_count(complex, a.degree)) {
    throw std::invalid_argument("weights must hold one number for each block or face");
  }
  const auto full = [&](const auto& x) {
    return std::ssize(x.data) == complex.count(x.degree) * x.type.width();
  };
  if (!full(a) || !full(links) || !full(out)) {
    throw std::invalid_argument("a cochain must hold one value for each face");
  }
}

void evaluate(const Grid& grid, const Operator& op, Input a, Input links, Output out) {
  // A sweep drops terms at the walls, and tells the rest apart only by their weights. So it is
  // given their numbers as weights.
  GridTerms terms;
  std::vector<LinkTerm> numbered;
  const std::vector<Axes> blocks = grid.axis_sets(a.degree);
  const auto add = [&](GridTerms product, bool link_first, Side side, double sign) {
    for (GridTerm& term : product) {
      if (link_first) {
        std::ranges::reverse(term.factors);
      }
      const auto block = std::ranges::find(blocks, term.factors[0].axes) - blocks.begin();
      const double weight = op.weights.empty() ? 1 : op.weights[block];
      numbered.push_back({side, sign * term.weight * weight, nullptr, nullptr});
      term.weight = static_cast<double>(terms.size());
      terms.push_back(term);
    }
  };
  const int k = a.degree;
  if (op.starred) {
    add(product_terms(grid, Product::kCap, k, 1), false, op.front, 1);
    add(product_terms(grid, Product::kCop, 1, k), true, Side::kRight, op.back_sign);
  } else {
    add(product_terms(grid, Product::kCup, 1, k), true, op.front, 1);
    if (op.back_sign != 0) {
      add(product_terms(grid, Product::kCup, k, 1), false, Side::kRight, op.back_sign);
    }
  }
  const LinkSum sum = link_sum(a.type.columns, a.type.complex, op.starred);
  sweep(grid, terms, std::array{a, links}, out,
        [&](double* row, const double* const* rows, const double* numbers, int count, Index faces) {
          LinkTerm present[2 * kMaxAxes];
          for (Index t = 0; t < count; ++t) {
            const LinkTerm& term = numbered[static_cast<std::size_t>(numbers[t])];
            present[t] = {term.side, term.weight, rows[2 * t], rows[(2 * t) + 1]};
          }
          sum(row, present, count, faces, a.type.rows, a.type.columns);
        });
}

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

void evaluate(const Mesh& mesh, const Operator& op, Input a, Input links, Output out) {
  const int k = op.lower_degree;
  const auto& edge_first = mesh.splits(1, k, op.starred ? Role::kBack : Role::kWhole);
  const auto& edge_last = mesh.splits(k, 1, op.starred ? Role::kFront : Role::kWhole);
  const bool has_inner = mesh.shape() == Shape::kSimplex && k > 0;
  const Ragged<Coface>* cofaces = has_inner && op.starred ? &mesh.cofaces(k) : nullptr;
  const LinkSum kernel = link_sum(a.type.columns, a.type.complex, op.starred);
  const Index work = 4 * a.type.width() * a.type.columns * std::ssize(edge_first.entries);
  parallel_for(mesh.count(out.degree), work, [&](Index face) {
    FaceSum sum(kernel, op.weights, a, links, &out.data[face * out.type.width()]);
    for (const Split& split : edge_first[face]) {
      sum.add(op.front, split.sign, op.starred ? split.whole : split.back, split.front);
    }
    for (const Split& split : op.back_sign != 0 ? edge_last[face] : std::span<const Split>{}) {
      sum.add(Side::kRight, op.back_sign * split.sign, op.starred ? split.whole : split.front,
              split.back);
    }
    if (has_inner) {
      add_inner_sides(mesh, k, cofaces, face, sum);
    }
    sum.finish();
  });
}

template <typename Complex>
void run(const Complex& complex, const Operator& op, Input a, Input links, Output out) {
  require_fit(complex, op, a, links, out);
  if (a.data.empty() || out.data.empty()) {
    std::ranges::fill(out.data, 0.0);
    return;
  }
  evaluate(complex, op, a, links, out);
}

}  // namespace

template <typename Complex>
void curvature(const Complex& complex, Input links, Output out) {
  run(complex, {1, false, Side::kLeft, 0, {}}, links, links, out);
}

template <typename Complex>
void covariant_coboundary(const Complex& complex, Representation rep, Input a, Input links,
                          Output out) {
  run(complex, covariant(rep, a.degree, false, {}), a, links, out);
}

template <typename Complex>
void covariant_boundary(const Complex& complex, Representation rep, std::span<const double> weights,
                        Input a, Input links, Output out) {
  run(complex, covariant(rep, out.degree, true, weights), a, links, out);
}

template void curvature(const Grid&, Input, Output);
template void curvature(const Mesh&, Input, Output);
template void covariant_coboundary(const Grid&, Representation, Input, Input, Output);
template void covariant_coboundary(const Mesh&, Representation, Input, Input, Output);
template void covariant_boundary(const Grid&, Representation, std::span<const double>, Input, Input,
                                 Output);
template void covariant_boundary(const Mesh&, Representation, std::span<const double>, Input, Input,
                                 Output);

}  // namespace cupcap::gauge
