#include "stencil/operations.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace cupcap::stencil {

void apply(const simd::RowKernels& kernels, const Code::Step& step, const double* coefficients,
           double* out, const double* const* rows, Index n) {
  const auto map = [&](auto function) { std::transform(rows[0], rows[0] + n, out, function); };
  switch (step.op) {
    case Op::kCombine:
      kernels.combine(out, rows, coefficients, step.terms, step.bias, n);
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
      map([](double x) { return std::sinh(x); });
      break;
    case Op::kCosh:
      map([](double x) { return std::cosh(x); });
      break;
    case Op::kExp:
      map([](double x) { return std::exp(x); });
      break;
    case Op::kLog:
      map([](double x) { return std::log(x); });
      break;
    case Op::kPower:
      map([&](double x) { return std::pow(x, step.bias); });
      break;
    case Op::kAtan2:
      std::transform(rows[0], rows[0] + n, rows[1], out,
                     [](double y, double x) { return std::atan2(y, x); });
      break;
    case Op::kClip:
      if (out != rows[0]) {
        std::memmove(out, rows[0], n * sizeof(double));
      }
      break;
    case Op::kProfile:
    case Op::kTally:
    case Op::kLift:
      break;
  }
}

}  // namespace cupcap::stencil
