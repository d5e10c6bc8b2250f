#include "algebra/reductions.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <stdexcept>

#include "runtime/threads.hpp"

namespace cupcap {
namespace {

constexpr Index kBlock = 1024;

/// Σ term(i) for i below n, in interleaved sums that the compiler keeps in vector registers.
template <typename Term>
double sum_of(Index n, Term term) {
  constexpr Index kSums = 8;
  std::array<double, kSums> sums{};
  Index i = 0;
  for (; i + kSums <= n; i += kSums) {
#pragma omp simd
    for (Index k = 0; k < kSums; ++k) {
      sums[k] += term(i + k);
    }
  }
  for (; i < n; ++i) {
    sums[0] += term(i);
  }
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// Adds up what `sum_block(first, size, out)` writes, `width` doubles for each block of items.
template <typename SumBlock>
std::vector<double> reduce(Index items, Index width, SumBlock sum_block) {
  const Index blocks = divide_up(items, kBlock);
  std::vector<double> sums(std::max<Index>(blocks, 1) * width);
#pragma omp parallel for schedule(static) num_threads(threads_for(items* width))
  for (Index block = 0; block < blocks; ++block) {
    sum_block(block * kBlock, std::min(kBlock, items - (block * kBlock)), &sums[block * width]);
  }
  for (Index gap = 1; gap < blocks; gap *= 2) {
    for (Index block = 0; block + gap < blocks; block += 2 * gap) {
      for (Index i = 0; i < width; ++i) {
        sums[(block * width) + i] += sums[((block + gap) * width) + i];
      }
    }
  }
  sums.resize(width);
  return sums;
}

}  // namespace

template <typename Real>
std::vector<double> total(InputOf<Real> a) {
  const Index width = a.type.width();
  if (width < 1) {
    throw std::invalid_argument("a value needs at least one entry");
  }
  return reduce(std::ssize(a.data) / width, width, [=](Index first, Index size, double* out) {
    const Real* values = &a.data[first * width];
    if (width == 1) {
      *out = sum_of(size, [=](Index i) { return values[i]; });
      return;
    }
    for (Index face = 0; face < size; ++face) {
      for (Index i = 0; i < width; ++i) {
        out[i] += values[(face * width) + i];
      }
    }
  });
}

template <typename Real>
double pairing(InputOf<Real> a, InputOf<Real> b) {
  if (a.type != b.type || a.data.size() != b.data.size()) {
    throw std::invalid_argument("a pairing needs two cochains of one size and type");
  }
  return reduce(std::ssize(a.data), 1, [&](Index first, Index size, double* out) {
    *out = sum_of(size, [&](Index i) { return double{a.data[first + i]} * b.data[first + i]; });
  })[0];
}

template std::vector<double> total(InputOf<float>);
template double pairing(InputOf<float>, InputOf<float>);
template std::vector<double> total(InputOf<double>);
template double pairing(InputOf<double>, InputOf<double>);

}  // namespace cupcap
