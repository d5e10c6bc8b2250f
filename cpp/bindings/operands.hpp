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

/// Calls `function` with a float if the values are in single precision, and else with a double.
template <typename Function>
auto with_precision(const Operand& operand, Function function) {
  const char code = operand.second.dtype().char_();
  return code == 'f' || code == 'F' ? function(float{}) : function(double{});
}

template <typename Real = double>
InputOf<Real> input(const Operand& operand) {
  const auto& [degree, array] = operand;
  const bool complex = py::isinstance<Plain<std::complex<Real>>>(array);
  const bool aligned = reinterpret_cast<std::uintptr_t>(array.data()) % alignof(Real) == 0;
  const bool matrix = array.ndim() == 3;
  if ((!complex && !py::isinstance<Plain<Real>>(array)) || (!aligned && array.size() > 0) ||
      (!matrix && array.ndim() != 1)) {
    throw std::invalid_argument(
        "values must be aligned, C-ordered arrays with 1 or 3 axes, all of float64 or complex128 "
        "or all of float32 or complex64");
  }
  return {degree,
          {matrix ? array.shape(1) : 1, matrix ? array.shape(2) : 1, complex},
          {static_cast<const Real*>(array.data()),
           static_cast<std::size_t>(array.nbytes()) / sizeof(Real)}};
}

template <typename Real = double>
OutputOf<Real> output(Operand& operand) {
  const auto [degree, type, data] = input<Real>(operand);
  return {degree, type, {static_cast<Real*>(operand.second.mutable_data()), data.size()}};
}

}  // namespace cupcap::bindings
