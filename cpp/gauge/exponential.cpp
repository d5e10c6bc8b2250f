#include "gauge/exponential.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <type_traits>
#include <utility>
#include <vector>

#include "gauge/link_sum.hpp"
#include "runtime/parallel.hpp"

namespace cupcap::gauge {
namespace {

/// Arithmetic on a run of consecutive square matrices.
class Squares {
 public:
  explicit Squares(ValueType type)
      : type_(type),
        plain_(link_sum(type.rows, type.complex, false)),
        starred_(link_sum(type.rows, type.complex, true)) {}

  [[nodiscard]] Index width() const { return type_.width(); }

  void sum(double* out, Index count, std::initializer_list<LinkTerm> terms) const {
    plain_(out, terms.begin(), static_cast<int>(terms.size()), count, type_.rows, type_.rows);
  }

  /// out = a b*.
  void times_star(double* out, Index count, const double* a, const double* b) const {
    const LinkTerm term{Side::kRight, 1, a, b};
    starred_(out, &term, 1, count, type_.rows, type_.rows);
  }

  void add_unit(double* x) const {
    for (Index i = 0; i < type_.rows; ++i) {
      x[i * (type_.rows + 1) * (type_.complex ? 2 : 1)] += 1;
    }
  }

  /// x ← π(x).
  void to_algebra(Family family, double* x, Index count) const {
    with_fixed_size(type_, [&]<typename Number, int N> {
      const Index n = N < 0 ? type_.rows : N;
      for (Index face = 0; face < count; ++face) {
        project_entries(family, numbers<Number>(x) + (face * n * n), n);
      }
    });
  }

  /// Calls body(offset, count, scratch) on runs that stay in the cache, in parallel. `offset`
  /// counts doubles, and `scratch` has room for `copies` runs.
  template <typename Body>
  void in_runs(Index faces, Index products, Index copies, Body body) const {
    const Index length = 1 + (512 / width());
    const Index work = faces * width() * type_.rows * products;
    const Index room = (copies * length * width()) + kCacheLine;
    std::vector<double> scratch(room * threads_for(work));
    parallel_for(divide_up(faces, length), work, [&](Index run) {
      body(run * length * width(), std::min(length, faces - (run * length)),
           &scratch[room * thread_number()]);
    });
  }

 private:
  static constexpr Index kCacheLine = 8;

  template <typename Number>
  static void project_entries(Family family, Number* x, Index n) {
    const bool real = family == Family::kSpecialOrthogonal;
    double trace = 0;
    for (Index i = 0; i < n; ++i) {
      trace += std::imag(x[i * (n + 1)]);
    }
    const double mean = family == Family::kSpecialUnitary ? trace / static_cast<double>(n) : 0;
    for (Index i = 0; i < n; ++i) {
      for (Index j = 0; j <= i; ++j) {
        Number& lower = x[(i * n) + j];
        Number& upper = x[(j * n) + i];
        const double odd = (0.5 * std::real(upper)) - (0.5 * std::real(lower));
        if constexpr (std::is_same_v<Number, double>) {
          lower = -odd;
          upper = odd;
        } else {
          const double even = (0.5 * upper.imag()) + (0.5 * lower.imag()) - (i == j ? mean : 0);
          lower = {-odd, real ? 0 : even};
          upper = {odd, real ? 0 : even};
        }
      }
    }
  }

  ValueType type_;
  LinkSum plain_;
  LinkSum starred_;
};

/// Halves x until its Frobenius norm is at most ½, and returns how often.
int shrink(double* x, Index width) {
  int halvings = 0;
  while (true) {
    double squared = 0;
    for (Index i = 0; i < width; ++i) {
      squared += x[i] * x[i];
    }
    if (squared <= 0.25 || !std::all_of(x, x + width, [](double y) { return std::isfinite(y); })) {
      return halvings;
    }
    std::transform(x, x + width, x, [](double y) { return 0.5 * y; });
    ++halvings;
  }
}

/// Squares a unitary matrix. That doubles its distance from the group, so every third time a step
/// of Newton's iteration for the polar factor takes it back. The last two are scratch.
void square(const Squares& squares, double* v, int times, double* squared, double* gram) {
  for (int done = 1; done <= times; ++done) {
    squares.sum(squared, 1, {{Side::kRight, 1, v, v}});
    if (done % 3 != 0) {
      std::copy_n(squared, squares.width(), v);
      continue;
    }
    squares.times_star(gram, 1, squared, squared);
    squares.sum(v, 1,
                {{Side::kNeither, 1.5, squared, nullptr}, {Side::kLeft, -0.5, squared, gram}});
  }
}

}  // namespace

void exponential(Family family, Input x, Output out) {
  // At a norm of ½ the terms of Taylor's series after this one add up to less than 3e-17.
  constexpr int kDegree = 14;
  const Index faces = count_squares(x, out);
  const Squares squares(x.type);
  const Index width = squares.width();
  squares.in_runs(faces, 2 * Index{kDegree}, 3, [&](Index offset, Index count, double* small) {
    double* halvings = small + (count * width);
    double* spare = halvings + (count * width);
    double* result = &out.data[offset];
    std::copy_n(&x.data[offset], count * width, small);
    squares.to_algebra(family, small, count);
    for (Index face = 0; face < count; ++face) {
      halvings[face] = shrink(small + (face * width), width);
    }
    // Horner's rule for exp − 1. The degree is even, so that it ends in `result`.
    squares.sum(spare, count, {{Side::kNeither, 1.0 / kDegree, small, nullptr}});
    for (int m = kDegree - 1; m > 0; --m) {
      const auto [to, from] = m % 2 == 1 ? std::pair{result, spare} : std::pair{spare, result};
      squares.sum(
          to, count,
          {{Side::kNeither, 1.0 / m, small, nullptr}, {Side::kRight, 1.0 / m, small, from}});
    }
    for (Index face = 0; face < count; ++face) {
      squares.add_unit(result + (face * width));
      square(squares, result + (face * width), static_cast<int>(halvings[face]), small, spare);
    }
  });
}

}  // namespace cupcap::gauge
