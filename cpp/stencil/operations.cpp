#include "stencil/operations.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace cupcap::stencil {

template <typename Real>
void apply(const simd::RowKernels<Real>& kernels, const Code::Step& step, const Real* coefficients,
           Real* out, const Real* const* rows, Index n) {
  const auto bias = static_cast<Real>(step.bias);
  const auto map = [&](auto function) { std::transform(rows[0], rows[0] + n, out, function); };
  switch (step.op) {
    case Op::kCombine:
      kernels.combine(out, rows, coefficients, step.terms, bias, n);
      break;
    case Op::kMultiply:
      kernels.multiply(out, rows, coefficients, step.terms, n);
      break;
    case Op::kAbs:
      kernels.absolute(out, rows[0], n);
      break;
    case Op::kReciprocal:
      kernels.reciprocal(out, rows[0], n);
      break;
    case Op::kSqrt:
      kernels.square_root(out, rows[0], n);
      break;
    case Op::kSin:
      kernels.sine(out, rows[0], n);
      break;
    case Op::kCos:
      kernels.cosine(out, rows[0], n);
      break;
    case Op::kSinh:
      map([](Real x) { return std::sinh(x); });
      break;
    case Op::kCosh:
      map([](Real x) { return std::cosh(x); });
      break;
    case Op::kExp:
      map([](Real x) { return std::exp(x); });
      break;
    case Op::kLog:
      map([](Real x) { return std::log(x); });
      break;
    case Op::kPower:
      map([&](Real x) { return std::pow(x, bias); });
      break;
    case Op::kAtan2:
      std::transform(rows[0], rows[0] + n, rows[1], out,
                     [](Real y, Real x) { return std::atan2(y, x); });
      break;
    case Op::kClip:
      if (out != rows[0]) {
        std::memmove(out, rows[0], n * sizeof(Real));
      }
      break;
    case Op::kProfile:
    case Op::kTally:
    case Op::kLift:
      break;
  }
}

template void apply(const simd::RowKernels<double>&, const Code::Step&, const double*, double*,
                    const double* const*, Index);
template void apply(const simd::RowKernels<float>&, const Code::Step&, const float*, float*,
                    const float* const*, Index);

}  // namespace cupcap::stencil
