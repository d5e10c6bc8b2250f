#include "stencil/lattice.hpp"

#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>

namespace cupcap::stencil {
namespace {

constexpr Index kMaxExtent = 1ULL << 40U;
// Rows are cut at multiples of this, which keeps the kernels in their widest loop.
constexpr Index kRowGrain = 256;

}  // namespace

Lattice::Lattice(std::vector<Index> extents, std::vector<bool> periodic, bool single)
    : extents_(std::move(extents)), periodic_(std::move(periodic)), single_(single) {
  if (extents_.size() < 2 || extents_.size() > kMaxAxes) {
    throw std::invalid_argument("extents must have 2 to 7 entries, not " +
                                std::to_string(extents_.size()));
  }
  if (periodic_.size() != extents_.size()) {
    throw std::invalid_argument("periodic must have one entry for each of the extents");
  }
  for (const Index extent : extents_) {
    if (extent < 1 || extent > kMaxExtent) {
      throw std::invalid_argument("extents must be from 1 to 2^40, not " + std::to_string(extent));
    }
  }
}

Box Lattice::whole() const {
  Box box;
  for (const Index extent : extents_) {
    box.push_back({0, extent});
  }
  return box;
}

Index Lattice::whole_lines(Index numbers) const { return (numbers + line() - 1) & -line(); }

Index Lattice::odd_lines(Index numbers) const { return whole_lines(numbers) | line(); }

double volume(const Box& box) {
  double sites = 1;
  for (const Range& range : box) {
    sites *= range.empty() ? 0.0 : static_cast<double>(range.size());
  }
  return sites;
}

std::vector<Box> cut(const Box& box, Index count) {
  std::vector<Box> blocks{box};
  for (std::size_t axis = 0; axis < box.size() && std::ssize(blocks) < count; ++axis) {
    const Range range = box[axis];
    const Index grain = axis + 1 == box.size() ? kRowGrain : 1;
    const Index grains = divide_up(range.size(), grain);
    const Index parts = std::min(grains, divide_up(count, std::ssize(blocks)));
    const auto edge = [&](Index part) {
      return std::min(range.hi, range.lo + (grains * part / parts * grain));
    };
    std::vector<Box> finer;
    for (const Box& block : blocks) {
      for (Index part = 0; part < parts; ++part) {
        finer.emplace_back(block)[axis] = {edge(part), edge(part + 1)};
      }
    }
    blocks = std::move(finer);
  }
  return blocks;
}

}  // namespace cupcap::stencil
