#include "stencil/slab.hpp"

#include <sys/mman.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

#include <atomic>
#include <new>
#include <stdexcept>
#include <string>
#include <utility>

#include "runtime/threads.hpp"

namespace cupcap::stencil {
namespace {

constexpr Index kPage = 4096;
// Room for the stagger, and for a whole vector load at the end of the last row.
constexpr Index kSlack = 2 * kPage;
[[maybe_unused]] constexpr Index kHugeFrom = 4ULL << 20U;

Index product(Index numbers, Index factor) {
  constexpr Index kMaxNumbers = 1ULL << 59U;
  if (factor > kMaxNumbers / numbers) {
    throw std::length_error("a slab with these extents and components would exceed 2^62 bytes");
  }
  return numbers * factor;
}

Site strides_of(const Lattice& lattice, Index components) {
  if (components < 1) {
    throw std::invalid_argument("components must be at least 1, not " + std::to_string(components));
  }
  Site strides{};
  const int row_axis = lattice.row_axis();
  strides[row_axis] = 1;
  strides[row_axis - 1] = product(lattice.pitch(), components);
  for (int axis = row_axis - 1; axis > 0; --axis) {
    strides[axis - 1] = product(strides[axis], lattice.extents()[axis]);
  }
  strides[0] = lattice.odd_lines(strides[0]);
  return strides;
}

/// Where in its first page the next slab starts. A load stalls behind a store to the same place in
/// another page, which equal starts would cause at every site.
Index next_stagger() {
  constexpr Index kStep = 25 * kLineBytes;
  static std::atomic<Index> count{0};
  return count++ * kStep % kPage;
}

Index planes_of(const Lattice& lattice, const std::vector<Index>& stored) {
  const Index extent = lattice.extents()[0];
  const auto fits = [&](Index plane) { return Range{0, extent}.contains(plane); };
  if (lattice.axes() < 3 || std::ssize(stored) != extent || !std::ranges::all_of(stored, fits)) {
    throw std::invalid_argument(
        "stored needs three axes, and a plane for each coordinate of axis 0");
  }
  return std::ranges::max(stored) + 1;
}

}  // namespace

Slab::Slab(Lattice lattice, Index components, std::optional<Index> planes)
    : lattice_(std::move(lattice)),
      components_(components),
      strides_(strides_of(lattice_, components)) {
  std::ranges::copy(lattice_.extents(), extents_.begin());
  extents_[0] = planes.value_or(extents_[0]);
  if (extents_[0] < 1) {
    throw std::invalid_argument("planes must be at least 1, not " + std::to_string(extents_[0]));
  }
  bytes_ = product(strides_[0], extents_[0]) * lattice_.number_bytes();
  mapping_ =
      mmap(nullptr, bytes_ + kSlack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping_ == MAP_FAILED) {
    throw std::bad_alloc();
  }
#ifdef MADV_HUGEPAGE
  if (bytes_ >= kHugeFrom) {
    madvise(mapping_, bytes_ + kSlack, MADV_HUGEPAGE);
  }
#endif
  origin_ = static_cast<std::byte*>(mapping_) + next_stagger() + kLineBytes;
#ifdef __SANITIZE_ADDRESS__
  // The sanitizer knows no bounds of mapped memory but those that it is told.
  auto* start = static_cast<std::byte*>(mapping_);
  const Index before = origin<std::byte>() - start - (kReach * lattice_.number_bytes());
  ASAN_POISON_MEMORY_REGION(start, before);
  ASAN_POISON_MEMORY_REGION(start + before + bytes_, kSlack - before);
#endif
}

Slab::Slab(const Lattice& lattice, Index components, std::vector<Index> stored)
    : Slab(lattice, components, planes_of(lattice, stored)) {
  stored_ = std::move(stored);  // NOLINT(*-prefer-member-initializer): it delegates.
}

Slab::~Slab() {
#ifdef __SANITIZE_ADDRESS__
  ASAN_UNPOISON_MEMORY_REGION(mapping_, bytes_ + kSlack);
#endif
  munmap(mapping_, bytes_ + kSlack);
}

Index Slab::size_in_bytes(const Lattice& lattice, Index components) {
  return product(strides_of(lattice, components)[0], lattice.extents()[0]) * lattice.number_bytes();
}

Index Slab::offset(Index component, const Site& site) const {
  Index offset = component * lattice_.pitch();
  for (int axis = 0; axis < lattice_.axes(); ++axis) {
    offset += position(axis, site[axis]) * strides_[axis];
  }
  return offset;
}

void Slab::wrap() const {
  if (!lattice_.periodic().back()) {
    return;
  }
  const Index n = lattice_.extents().back();
  const Index pitch = lattice_.pitch();
  const Index rows = strides_[0] / pitch;
#pragma omp parallel for num_threads(threads_for(extents_[0] * rows * 2 * kReach))
  for (Index plane = 0; plane < extents_[0]; ++plane) {
    for (Index row = 0; row < rows; ++row) {
      lattice_.with_real([&]<typename Real>(Real) {
        mirror(origin<Real>() + (plane * strides_[0]) + (row * pitch), n, {0, n});
      });
    }
  }
}

}  // namespace cupcap::stencil
