#include "algebra/sweep.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <stdexcept>
#include <vector>

#include "algebra/band_plan.hpp"
#include "algebra/patches.hpp"
#include "runtime/threads.hpp"

namespace cupcap {
namespace {

/// Processors foresee reads well enough, but an operator that mostly writes waits for its result's
/// memory unless that is asked for a row ahead.
template <typename Real>
void prefetch(const Real* row, Index size) {
  constexpr Index kLine = 64 / sizeof(Real);
  for (Index i = 0; i < size; i += kLine) {
    __builtin_prefetch(row + i, 0, 2);
  }
}

template <typename Real>
void run_rows(const Band<Real>& band, Index operands, Index width,
              const RowFunction<Real>& compute) {
  std::vector<const Real*> rows;
  for (Index row = 0; row < band.height; ++row) {
    for (const Strip<Real>& strip : std::span(band.strips, band.count)) {
      rows.clear();
      for (Index i = 0; i < strip.terms * operands; ++i) {
        rows.push_back(strip.rows[i] + (row * strip.strides[i]));
      }
      Real* out = strip.out + (row * strip.out_stride);
      if (row + 1 < band.height) {
        prefetch(out + strip.out_stride, strip.size);
      }
      compute(out, rows.data(), strip.weights, strip.terms, strip.size / width);
    }
  }
}

template <typename Real>
void require_fit(const Grid& grid, const GridTerm& term, Operands<Real> operands, int degree) {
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
void sweep_bands(const Grid& grid, const GridTerms& terms, Operands<Real> operands,
                 OutputOf<Real> out, const std::type_identity_t<BandFunction<Real>>& compute) {
  require_size(grid, out);
  for (const InputOf<Real>& operand : operands) {
    require_size(grid, operand);
  }
  for (const GridTerm& term : terms) {
    require_fit<Real>(grid, term, operands, out.degree);
  }
  std::vector<Target> targets;
  for (const Axes axes : grid.axis_sets(out.degree)) {
    targets.emplace_back(grid, axes, terms);
  }
  if (targets.empty()) {
    return;
  }
  const int threads =
      threads_for(std::ssize(out.data) + (grid.count(0) * std::ssize(terms) * out.type.width()));
  const Patches patches(grid, out.type.width() * Index{sizeof(Real)}, threads);
  const Index count = patches.count();
  const int last = grid.dim() - 1;

#pragma omp parallel num_threads(threads)
  {
    // A patch has at most four bands, and each goes on from its like in the patch before.
    std::vector plans(4, BandPlan<Real>(grid, targets, operands, out));
#pragma omp for schedule(static)
    for (Index patch = 0; patch < count; ++patch) {
      auto [base, end] = patches.bounds(patch);
      auto plan = plans.begin();
      if (last == 0) {
        compute(plan->band(base, end[last], 1));
        continue;
      }
      // Only the first row and those from the last cell on can wrap round or leave the grid.
      const Index last_cell = grid.cells(last - 1) - 1;
      for (Index& row = base[last - 1]; row < end[last - 1]; ++plan) {
        const bool inner = 0 < row && row < last_cell;
        const Index rows = inner ? std::min(end[last - 1], last_cell) - row : 1;
        compute(plan->band(base, end[last], rows));
        row += rows;
      }
    }
  }
}

template <typename Real>
void sweep(const Grid& grid, const GridTerms& terms, Operands<Real> operands, OutputOf<Real> out,
           const std::type_identity_t<RowFunction<Real>>& compute) {
  sweep_bands(grid, terms, operands, out, [&](const Band<Real>& band) {
    run_rows(band, std::ssize(operands), out.type.width(), compute);
  });
}

template void sweep_bands(const Grid&, const GridTerms&, Operands<float>, OutputOf<float>,
                          const BandFunction<float>&);
template void sweep_bands(const Grid&, const GridTerms&, Operands<double>, OutputOf<double>,
                          const BandFunction<double>&);
template void sweep(const Grid&, const GridTerms&, Operands<float>, OutputOf<float>,
                    const RowFunction<float>&);
template void sweep(const Grid&, const GridTerms&, Operands<double>, OutputOf<double>,
                    const RowFunction<double>&);

}  // namespace cupcap
