#pragma once

#include <complex>
#include <cstdint>
#include <stdexcept>

#include "algebra/cochain.hpp"

namespace cupcap::gauge {

/// U(n), SU(n) or SO(n). The size is that of the values.
enum class Family : std::uint8_t { kUnitary, kSpecialUnitary, kSpecialOrthogonal };

/// The number of values. Throws std::invalid_argument unless they are square matrices, and all the
/// cochains have as many of one type.
template <typename... Others>
Index count_squares(Input a, const Others&... others) {
  if (a.type.rows < 1 || a.type.rows != a.type.columns ||
      (... || (others.type != a.type || others.data.size() != a.data.size()))) {
    throw std::invalid_argument("the operands must be equally many square matrices of one type");
  }
  return std::ssize(a.data) / a.type.width();
}

/// Calls `body.operator()<Number, N>()` for the type of the values: N is their size up to 3, and
/// above that −1, which is Eigen::Dynamic.
template <typename Body>
void with_fixed_size(const ValueType& type, Body body) {
  const auto sized = [&]<typename Number> {
    switch (type.rows) {
      case 1:
        return body.template operator()<Number, 1>();
      case 2:
        return body.template operator()<Number, 2>();
      case 3:
        return body.template operator()<Number, 3>();
      default:
        return body.template operator()<Number, -1>();
    }
  };
  type.complex ? sized.template operator()<std::complex<double>>()
               : sized.template operator()<double>();
}

}  // namespace cupcap::gauge
