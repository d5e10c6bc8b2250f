#pragma once

// From the sine H = K + shift of a Hermitian angle to its cosine sqrt(1 - H²), by power series.
// A lane stops by its own values alone, so its result does not depend on the other lanes.

#include "runtime/index.hpp"
#include "simd/pack.hpp"

namespace cupcap::simd {
namespace {

using Mask = decltype(Pack{} < Pack{});

inline bool any(Mask mask) {
  auto bits = mask[0];
  for (int lane = 1; lane < kLanes; ++lane) {
    bits |= mask[lane];
  }
  return bits != 0;
}

inline Pack not_a_number() { return broadcast(__builtin_nan("")); }

/// The elements of an algebra that a Cosine works in.
inline constexpr int kCosineElements = 6;

/// Computes in one of the algebras of hermitian.hpp.
template <typename Algebra>
class Cosine {
 public:
  Cosine(const Algebra& algebra, Pack* elements)
      : algebra_(algebra),
        sine_(elements),
        square_(sine_ + algebra.size()),
        power_(square_ + algebra.size()),
        product_(power_ + algebra.size()),
        versine_(product_ + algebra.size()),
        exsecant_(versine_ + algebra.size()) {}

  /// 1 - sqrt(1 - H²), which keeps the digits that the cosine would round away.
  [[nodiscard]] const Pack* versine() const { return versine_; }

  /// Finds the versine at this shift. Returns the shift, or NaN if the series diverges.
  Pack at(Pack shift) { return expand<false>(shift) ? shift : not_a_number(); }

  /// Finds the versine at the shift that makes the angle traceless, by Newton's method from
  /// `shift`. Returns that shift, or NaN if there is none.
  Pack at_traceless_angle(Pack shift) {
    // The last step is taken to first order, with an error of about its square.
    constexpr double kLastStep = 0x1p-32;
    constexpr int kMostPasses = 24;
    const Pack order = broadcast(static_cast<double>(algebra_.n()));
    Pack valid = not_a_number();
    Pack step = {};
    Mask found = {};
    for (int pass = 0; pass < kMostPasses; ++pass) {
      const Mask converges = expand<true>(shift);
      step = -multiply_add(order, shift, excess_) / (order + algebra_.trace(exsecant_));
      found = converges & (abs(step) < kLastStep);
      valid = converges ? shift : valid;
      const Pack next = converges ? shift + step : 0.5 * (shift + valid);
      shift = found ? shift : next;
      if (!any(~found & (abs(valid) < 1.0))) {
        break;
      }
    }
    // The derivative of the versine is H (1 + exsecant).
    algebra_.multiply(product_, sine_, exsecant_);
    for (Index e = 0; e < algebra_.size(); ++e) {
      versine_[e] = multiply_add(step, sine_[e] + product_[e], versine_[e]);
    }
    return found ? shift + step : not_a_number();
  }

 private:
  /// Sums the versine and, for Newton's method, the exsecant and the excess. Tells where they
  /// converged.
  template <bool ForNewton>
  Mask expand(Pack shift) {
    // The trace of a power bounds the rest of the series. The limit on terms allows |H| = 0.999.
    constexpr double kNegligible = 0x1p-60;
    constexpr int kMostTerms = 1 << 15;
    algebra_.shifted(sine_, shift);
    algebra_.multiply(square_, sine_, sine_);
    for (Index e = 0; e < algebra_.size(); ++e) {
      product_[e] = square_[e];
      versine_[e] = exsecant_[e] = Pack{};
    }
    excess_ = Pack{};
    Pack previous = broadcast(static_cast<double>(algebra_.n()));
    Mask live = ~Mask{};
    Mask converged = {};
    double weight = 1;  // of H^2k in 1 / sqrt(1 - H²)
    for (int k = 1; k <= kMostTerms; ++k) {
      const Pack trace = algebra_.trace(product_);
      converged |= live & (abs(trace) < kNegligible);
      live &= ~converged & (trace < previous);
      if (!any(live)) {
        break;
      }
      previous = trace;
      const double versine_weight = weight / (2 * k);
      weight *= 1 - (0.5 / k);
      for (Index e = 0; e < algebra_.size(); ++e) {
        power_[e] = live ? product_[e] : Pack{};
        versine_[e] = multiply_add(broadcast(versine_weight), power_[e], versine_[e]);
        if constexpr (ForNewton) {
          exsecant_[e] = multiply_add(broadcast(weight), power_[e], exsecant_[e]);
        }
      }
      if constexpr (ForNewton) {
        excess_ += (weight / ((2 * k) + 1)) * algebra_.trace_of_product(power_, sine_);
      }
      algebra_.multiply(product_, power_, square_);
    }
    return converged;
  }

  Algebra algebra_;
  Pack* sine_;
  Pack* square_;
  Pack* power_;
  Pack* product_;
  Pack* versine_;
  Pack* exsecant_;    ///< 1 / sqrt(1 - H²) - 1
  Pack excess_ = {};  ///< tr(arcsin H - H)
};

}  // namespace
}  // namespace cupcap::simd
