#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <random>
#include <string>

#include "algebra/cochain.hpp"
#include "runtime/buffer.hpp"
#include "topology/grid.hpp"

namespace cupcap::bench {

/// What one call does, counting each input and output once and a multiply-add as two operations.
struct Work {
  double bytes;
  double operations;
};

/// Times the call, and reports its rates beside their shares of the machine's limits.
void measure(benchmark::State& state, Work work, const std::function<void()>& call);

/// Registers a benchmark that is timed by the wall clock, as code with threads must be.
void add(const std::string& name, const std::function<void(benchmark::State&)>& body);

/// Measures the machine's limits and runs the benchmarks. It returns the program's exit status.
int run(int argc, char** argv);

template <typename Real>
std::string precision() {
  return sizeof(Real) == sizeof(float) ? "single" : "double";
}

/// A cochain that owns its values, which are random.
template <typename Real>
class Cochain {
 public:
  Cochain(const Grid& grid, int degree, ValueType type = {})
      : degree_(degree), type_(type), values_(grid.count(degree) * type.width()) {
    std::minstd_rand random(degree + 1);
    std::uniform_real_distribution<float> uniform(-1, 1);
    for (Real& x : values_) {
      x = uniform(random);
    }
  }

  [[nodiscard]] InputOf<Real> input() const { return {degree_, type_, values_}; }
  [[nodiscard]] OutputOf<Real> output() { return {degree_, type_, values_}; }
  [[nodiscard]] double bytes() const { return static_cast<double>(values_.size() * sizeof(Real)); }

 private:
  int degree_;
  ValueType type_;
  Buffer<Real> values_;
};

}  // namespace cupcap::bench
