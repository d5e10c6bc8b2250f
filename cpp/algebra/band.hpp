#pragma once

// The unit of work of an operator on a grid. The kernels of every instruction set read it, so it is
// plain data.

#include <cstdint>

#include "runtime/index.hpp"
#include "simd/isa.hpp"

namespace cupcap {

/// What a kernel may do to the result between the rows of a strip, so as to take several at once.
/// It may touch it only if the band has whole rows and all the strip's strides are equal.
enum class Gaps : std::uint8_t {
  kAvoid,
  kKeep,   ///< read it and write it back
  kSpoil,  ///< write anything: later strips of the band overwrite it
};

/// The same stretch of consecutive rows of one block, on which the same terms apply. A row is cut
/// into strips where a term wraps round or leaves the grid. Sizes and strides count reals.
template <typename Real>
struct Strip {
  Real* out;
  Index out_stride;
  Index size;
  int terms;
  const Real* weights;
  const Real* const* rows;  ///< term by term, where each operand starts in the first row
  const Index* strides;     ///< one for each of `rows`
  Gaps gaps;
};

/// `height` consecutive rows of every block of a result.
template <typename Real>
struct Band {
  const Strip<Real>* strips;
  Index count;
  Index height;
  Index length;  ///< of the longest row, in reals
};

/// What a weight multiplies: any value of one operand, or the product of two scalars of one type.
enum class TermKind : std::uint8_t { kLinear, kRealProduct, kComplexProduct };

template <typename Real>
using BandKernel = void (*)(const Band<Real>&);

/// Adds up the terms of each strip. A value does not depend on how the grid was cut into bands.
template <simd::Isa Set, typename Real>
BandKernel<Real> band_kernel_in(TermKind kind);

}  // namespace cupcap
