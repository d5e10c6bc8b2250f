// The operators of a gauge field of complex 3×3 matrices, on a periodic grid of 16⁴ cells. Their
// speed does not depend on the values, so the links are not brought into the group.

#include <optional>
#include <string>
#include <vector>

#include "gauge/chain.hpp"
#include "measure.hpp"

namespace cupcap::bench {
namespace {

using gauge::Family;
using gauge::Operator;
using gauge::Representation;
using gauge::Step;

constexpr ValueType kMatrix{3, 3, true};
constexpr ValueType kRow{1, 3, true};
/// The operations in a product of two matrices. Sums of products are not counted.
constexpr double kProduct = 198;
/// The usual count for the force of Wilson's action, whatever is really done.
constexpr double kForce = 10'296;

struct Case {
  std::string name;
  std::vector<Step> steps;
  ValueType type;
  int degree;
  double operations_per_site;
  std::optional<Family> group = std::nullopt;
};

std::vector<Case> cases() {
  const Step curvature{Operator::kCurvature, Representation::kAdjoint, {}};
  const Step d_matrix{Operator::kCoboundary, Representation::kAdjoint, {}};
  const Step d_star_matrix{Operator::kBoundary, Representation::kAdjoint, {}};
  const Step d_row{Operator::kCoboundary, Representation::kFundamental, {}};
  const Step d_star_row{Operator::kBoundary, Representation::kFundamental, {}};
  return {
      {"curvature", {curvature}, kMatrix, 1, 12 * kProduct},
      {"coboundary(adjoint,0)", {d_matrix}, kMatrix, 0, 8 * kProduct},
      {"boundary(adjoint,2)", {d_star_matrix}, kMatrix, 2, 24 * kProduct},
      {"coboundary(fundamental,0)", {d_row}, kRow, 0, 4 * kProduct / 3},
      {"boundary(fundamental,1)", {d_star_row}, kRow, 1, 4 * kProduct / 3},
      {"yang_mills", {curvature, d_star_matrix}, kMatrix, 1, kForce, Family::kSpecialUnitary},
  };
}

template <typename Real>
void add_case(const Case& c) {
  add(c.name + "/" + precision<Real>(), [=](benchmark::State& state) {
    const Grid grid({16, 16, 16, 16}, {true, true, true, true});
    int degree = c.degree;
    for (const Step& step : c.steps) {
      degree = step.degree(degree);
    }
    const Cochain<Real> links(grid, 1, kMatrix);
    const Cochain<Real> other(grid, c.degree, c.type);
    Cochain<Real> out(grid, degree, c.type);
    const bool of_links = c.steps.front().op == Operator::kCurvature;
    const InputOf<Real> a = (of_links ? links : other).input();
    const Work work{links.bytes() + (of_links ? 0 : other.bytes()) + out.bytes(),
                    c.operations_per_site * static_cast<double>(grid.count(0))};
    measure(state, work, [&] {
      gauge::apply_chain<Real>(grid, c.steps, c.group, a, links.input(), out.output());
    });
  });
}

}  // namespace
}  // namespace cupcap::bench

int main(int argc, char** argv) {
  for (const auto& c : cupcap::bench::cases()) {
    cupcap::bench::add_case<double>(c);
    cupcap::bench::add_case<float>(c);
  }
  return cupcap::bench::run(argc, argv);
}
