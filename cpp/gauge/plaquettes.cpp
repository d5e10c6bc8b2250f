// With P and Q the transports along the two ways from a face's first vertex to its last, the loop
// is Re Tr P Q*: the dot product of P and Q as rows of doubles.

#include "gauge/plaquettes.hpp"

#include <array>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "algebra/sweep.hpp"
#include "gauge/group.hpp"
#include "gauge/link_sum.hpp"
#include "runtime/parallel.hpp"

namespace cupcap::gauge {
namespace {

/// Room for the two ways round a face, for each thread.
class Ways {
 public:
  template <typename Complex>
  Ways(const Complex& complex, Input links, Output out)
      : n_(links.type.rows),
        width_(links.type.width()),
        sum_(link_sum(n_, links.type.complex, false)),
        scratch_(room() * max_threads()) {
    if (links.degree != 1 || count_squares(links) != complex.count(1) || out.degree != 2 ||
        out.type != ValueType{} || std::ssize(out.data) != complex.count(2)) {
      throw std::invalid_argument("each edge needs a link, and each 2-face a real number in out");
    }
  }

  /// Way 0 or 1 of the calling thread, set to the product of two links.
  const double* product(int way, const double* first, const double* second) {
    double* place = &scratch_[(room() * thread_number()) + (way * width_)];
    const LinkTerm term{Side::kRight, 1, first, second};
    sum_(place, &term, 1, 1, n_, n_);
    return place;
  }

  [[nodiscard]] double loop(const double* p, const double* q) const {
    return std::transform_reduce(p, p + width_, q, 0.0);
  }

 private:
  /// A cache line lies between those of different threads.
  [[nodiscard]] Index room() const { return (2 * width_) + 8; }

  Index n_;
  Index width_;
  LinkSum sum_;
  std::vector<double> scratch_;
};

}  // namespace

void plaquettes(const Grid& grid, Input links, Output out) {
  Ways ways(grid, links, out);
  const Index width = links.type.width();
  sweep(grid, product_terms(grid, Product::kCup, 1, 1), std::array{links, links}, out,
        [&](double* row, const double* const* sides, const double*, int, Index faces) {
          for (Index face = 0; face < faces; ++face) {
            const Index at = face * width;
            row[face] = ways.loop(ways.product(0, sides[0] + at, sides[1] + at),
                                  ways.product(1, sides[2] + at, sides[3] + at));
          }
        });
}

void plaquettes(const Mesh& mesh, Input links, Output out) {
  Ways ways(mesh, links, out);
  if (out.data.empty()) {
    return;
  }
  const Index width = links.type.width();
  const auto& splits = mesh.splits(1, 1, Role::kWhole);
  const auto link = [&](Index edge) { return &links.data[edge * width]; };
  parallel_for(mesh.count(2), 4 * width * links.type.rows * mesh.count(2), [&](Index face) {
    const auto along = [&](int way) {
      return ways.product(way, link(splits[face][way].front), link(splits[face][way].back));
    };
    // The middle side of a triangle joins its first and last vertices.
    const bool triangle = mesh.shape() == Shape::kSimplex;
    out.data[face] = ways.loop(along(0), triangle ? link(mesh.sides(2)[face][1]) : along(1));
  });
}

}  // namespace cupcap::gauge
