#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "algebra/band.hpp"
#include "algebra/cochain.hpp"
#include "algebra/grid_terms.hpp"
#include "topology/grid.hpp"

namespace cupcap {

/// One block of a result, with the places in a row where some term wraps round or leaves the grid.
struct Target {
  Target(const Grid& grid, Axes axes, const GridTerms& all_terms);

  const Block* block;
  std::vector<const GridTerm*> terms;
  std::vector<Index> cuts;
};

/// Finds where the terms of an operator lie in memory, band by band. Each thread needs its own.
template <typename Real>
class BandPlan {
 public:
  BandPlan(const Grid& grid, std::span<const Target> targets,
           std::span<const InputOf<Real>> operands, OutputOf<Real> out)
      : grid_(&grid), targets_(targets), operands_(operands), out_(out) {}

  /// The row through `base`, from there up to position `end`, and those after it: `height` rows in
  /// which the same terms wrap round or leave the grid. It is valid until the next call, and
  /// costs little if that asks for the same rows of the next plane.
  Band<Real> band(const Point& base, Index end, Index height);

 private:
  [[nodiscard]] bool follows(const Point& base) const;
  void advance();
  void aim(const Point& base, Index end);
  void add_target(const Target& target, Point base, Index end);
  void add_strip(const Target& target, const Point& base, Index faces);
  bool add_term(const GridTerm& term, const Point& base);

  const Grid* grid_;
  std::span<const Target> targets_;
  std::span<const InputOf<Real>> operands_;
  OutputOf<Real> out_;
  Point base_{};
  Index end_ = 0;
  std::vector<Strip<Real>> strips_;
  std::vector<Index> out_steps_;  ///< from one plane to the next, for each strip
  std::vector<Index> row_steps_;  ///< likewise, for each of `rows_`
  // The strips point into these, so they get all their room first.
  std::vector<const Real*> rows_;
  std::vector<Index> strides_;
  std::vector<Real> weights_;
};

}  // namespace cupcap
