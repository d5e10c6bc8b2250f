#pragma once

// Arithmetic on rows of values whose vector lanes run across faces, so that it needs no shuffles.
// A row is a sequence of bundles. A bundle holds one value in each lane, as one register for each
// of the value's reals.

#include "gauge/link_sum.hpp"
#include "runtime/index.hpp"
#include "simd/isa.hpp"

namespace cupcap::gauge {

/// `bundles` bundles of `rows` × n values. The links that go with them are n × n.
struct RowShape {
  Index bundles;
  Index rows;
  Index n;
  bool complex;
};

/// A LinkTerm on rows, which are given by where they start in a thread's memory.
struct LaneTerm {
  Side side;
  double weight;
  Index value;
  Index link;
};

struct Stretch {
  const char* begin;
  Index bytes;
};

/// Memory that will soon be needed. A sum asks for a few cache lines with each term, so that they
/// arrive while it computes.
struct Forecast {
  const Stretch* next;
  const Stretch* end;
  Index asked;  ///< the bytes of the next one that are on their way
};

/// out = Σ terms. With `starred` it takes the conjugate transpose of each link.
template <typename Real>
struct LaneSum {
  Real* out;
  const Real* memory;
  const LaneTerm* terms;
  Index count;
  bool starred;
  const RowShape& shape;
  Forecast& forecast;
};

/// Rows are aligned as registers are, and a result never overlaps an operand.
template <typename Real>
struct LaneKernels {
  Index lanes;
  /// Fills a row from one value of `width` reals for each lane of each bundle.
  void (*gather)(Real* row, const Real* const* values, Index bundles, Index width);
  void (*scatter)(const Real* row, Real* const* values, Index bundles, Index width);
  /// The same for values that follow each other.
  void (*gather_stretch)(Real* row, const Real* values, Index bundles, Index width);
  void (*scatter_stretch)(const Real* row, Real* values, Index bundles, Index width);
  /// out[i] = row[i + step], where the step is ±1 and the row closes into a ring.
  void (*rotate)(Real* out, const Real* row, Index step, Index bundles, Index width);
  void (*sum)(const LaneSum<Real>& sum);
  /// Keeps the anti-Hermitian part of square values, and of that the traceless or the real part.
  void (*to_algebra)(Real* row, bool traceless, bool real, const RowShape& shape);
};

template <simd::Isa Set, typename Real>
LaneKernels<Real> lane_kernels_in();

/// Those of the chosen instruction set.
template <typename Real>
const LaneKernels<Real>& lane_kernels();

}  // namespace cupcap::gauge
