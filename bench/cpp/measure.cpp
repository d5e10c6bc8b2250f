#include "measure.hpp"

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "runtime/threads.hpp"

extern "C" void triad(double* a, const double* b, const double* c, std::int64_t n);
extern "C" double multiply_add(double factor, std::int64_t steps);

namespace cupcap::bench {
namespace {

constexpr double kGiga = 1e9;

double seconds(const std::function<void()>& call) {
  const auto start = std::chrono::steady_clock::now();
  call();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The most that the machine does in a second: the STREAM triad, and multiply-adds of doubles.
const Work& limits() {
  static const Work best = [] {
    constexpr Index kSize = 20'000'000;
    Buffer<double> a(kSize, 0.0);
    const Buffer<double> b(kSize, 1.0);
    const Buffer<double> c(kSize, 2.0);
    Work most{};
    for (int round = 0; round < 10; ++round) {
      const double streaming = seconds([&] { triad(a.data(), b.data(), c.data(), kSize); });
      double count = 0;
      const double computing = seconds([&] { count = multiply_add(1, 10'000'000); });
      most.bytes = std::max(most.bytes, 3 * kSize * sizeof(double) / streaming);
      most.operations = std::max(most.operations, 2 * count / computing);
    }
    return most;
  }();
  return best;
}

}  // namespace

void measure(benchmark::State& state, Work work, const std::function<void()>& call) {
  call();
  double total = 0;
  for ([[maybe_unused]] const auto iteration : state) {
    total += seconds(call);
  }
  const double calls = static_cast<double>(state.iterations()) / total;
  state.counters["GB/s"] = work.bytes * calls / kGiga;
  state.counters["GB/s:%triad"] = 100 * work.bytes * calls / limits().bytes;
  state.counters["Gflop/s"] = work.operations * calls / kGiga;
  state.counters["Gflop/s:%peak"] = 100 * work.operations * calls / limits().operations;
}

void add(const std::string& name, const std::function<void(benchmark::State&)>& body) {
  benchmark::RegisterBenchmark(name.c_str(), body)->UseRealTime()->Unit(benchmark::kMillisecond);
}

int run(int argc, char** argv) {
  std::string tabular = "--benchmark_counters_tabular=true";
  std::vector<char*> arguments(argv, argv + argc);
  arguments.insert(arguments.begin() + 1, tabular.data());
  ++argc;
  benchmark::Initialize(&argc, arguments.data());
  if (benchmark::ReportUnrecognizedArguments(argc, arguments.data())) {
    return EXIT_FAILURE;
  }
  benchmark::AddCustomContext("threads", std::to_string(max_threads()));
  benchmark::AddCustomContext("triad, GB/s", std::to_string(limits().bytes / kGiga));
  benchmark::AddCustomContext("peak in doubles, Gflop/s",
                              std::to_string(limits().operations / kGiga));
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
  return EXIT_SUCCESS;
}

}  // namespace cupcap::bench
