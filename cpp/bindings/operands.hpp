#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <utility>

#include "algebra/cochain.hpp"

namespace cupcap::bindings {

namespace py = pybind11;

/// A degree and the values, which are never converted or copied.
using Operand = std::pair<int, py::array>;
template <typename Entry>
using Plain = py::array_t<Entry, py::array::c_style>;

inline Input input(const Operand& operand) {
  const auto& [degree, array] = operand;
  const bool complex = py::isinstance<Plain<std::complex<double>>>(array);
  const bool aligned = reinterpret_cast<std::uintptr_t>(array.data()) % alignof(double) == 0;
  const bool matrix = array.ndim() == 3;
  if ((!complex && !py::isinstance<Plain<double>>(array)) || (!aligned && array.size() > 0) ||
      (!matrix && array.ndim() != 1)) {
    throw std::invalid_argument(
        "values must be an aligned, C-ordered array of float64 or complex128 with 1 or 3 axes");
  }
  return {degree,
          {matrix ? array.shape(1) : 1, matrix ? array.shape(2) : 1, complex},
          {static_cast<const double*>(array.data()),
           static_cast<std::size_t>(array.nbytes()) / sizeof(double)}};
}

inline Output output(Operand& operand) {
  const auto [degree, type, data] = input(operand);
  return {degree, type, {static_cast<double*>(operand.second.mutable_data()), data.size()}};
}

}  // namespace cupcap::bindings
