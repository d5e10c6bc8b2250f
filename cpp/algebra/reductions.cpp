#include "algebra/reductions.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "runtime/threads.hpp"
#include "simd/rows.hpp"

namespace cupcap {
namespace {

constexpr Index kBlock = 1024;

/// Adds up what `sum_block(first, size, out)` writes, `width` doubles for each block of items.
template <typename SumBlock>
std::vector<double> reduce(Index items, Index width, SumBlock sum_block) {
  const Index blocks = (items + kBlock - 1) / kBlock;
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

std::vector<double> total(Input a) {
  const Index width = a.type.width();
  if (width < 1) {
    throw std::invalid_argument("a value needs at least one entry");
  }
  const auto tally = simd::row_kernels().tally;
  return reduce(std::ssize(a.data) / width, width, [=](Index first, Index size, double* out) {
    const double* values = &a.data[first * width];
    if (width == 1) {
      *out = tally(values, size).sum;
      return;
    }
    for (Index face = 0; face < size; ++face) {
      for (Index i = 0; i < width; ++i) {
        out[i] += values[(face * width) + i];
      }
    }
  });
}

double pairing(Input a, Input b) {
  if (a.type != b.type || a.data.size() != b.data.size()) {
    throw std::invalid_argument("a pairing needs two cochains of one size and type");
  }
  const simd::RowKernels& kernels = simd::row_kernels();
  return reduce(std::ssize(a.data), 1, [&](Index first, Index size, double* out) {
    const std::array rows{&a.data[first], &b.data[first]};
    const double one = 1;
    std::array<double, kBlock> products;
    kernels.multiply(products.data(), rows.data(), &one, 1, size);
    *out = kernels.tally(products.data(), size).sum;
  })[0];
}

}  // namespace cupcap
