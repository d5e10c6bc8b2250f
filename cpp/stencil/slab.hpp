#pragma once

#include <cstddef>
#include <cstring>
#include <memory>
#include <optional>
#include <vector>

#include "stencil/lattice.hpp"

namespace cupcap::stencil {

/// Zero-filled numbers on the sites of a lattice, with the components interleaved by row.
///
/// Rows start on a cache line and have kReach ghost cells at each end: copies if the row axis is
/// periodic, else zeros. Coordinates wrap on every other axis. A slab given a number of `planes` is
/// a ring, which holds coordinate x of axis 0 at plane x mod `planes`.
class Slab {
 public:
  Slab(Lattice lattice, Index components, std::optional<Index> planes = std::nullopt);
  /// A slab of three axes or more in which equal planes are stored once, and so stay in the cache.
  /// `stored` has, for each coordinate of axis 0, the plane that holds it.
  Slab(const Lattice& lattice, Index components, std::vector<Index> stored);
  Slab(const Slab&) = delete;
  Slab(Slab&&) = delete;
  Slab& operator=(const Slab&) = delete;
  Slab& operator=(Slab&&) = delete;
  ~Slab();

  static Index size_in_bytes(const Lattice& lattice, Index components);

  [[nodiscard]] const Lattice& lattice() const { return lattice_; }
  [[nodiscard]] Index components() const { return components_; }
  [[nodiscard]] Index bytes() const { return bytes_; }
  /// Whether each site has a place of its own, in order: no ring, and no plane stored once for
  /// many.
  [[nodiscard]] bool is_full() const {
    return stored_.empty() && extents_[0] == lattice_.extents()[0];
  }
  /// The coordinates stored on an axis.
  [[nodiscard]] Index extent(int axis) const { return extents_[axis]; }
  /// Where a coordinate of an axis is stored.
  [[nodiscard]] Index position(int axis, Index x) const {
    return axis == 0 && !stored_.empty() ? stored_[wrapped(x, std::ssize(stored_))]
                                         : wrapped(x, extents_[axis]);
  }
  /// In numbers. Components are lattice().pitch() apart.
  [[nodiscard]] Index stride(int axis) const { return strides_[axis]; }
  /// Component 0 at site 0.
  template <typename Real>
  [[nodiscard]] Real* origin() const {
    return static_cast<Real*>(origin_);
  }
  /// The numbers from the origin to a component at a site.
  [[nodiscard]] Index offset(Index component, const Site& site) const;

  /// Refreshes every ghost cell, as needed after writing through origin().
  void wrap() const;

 private:
  Lattice lattice_;
  Index components_;
  Site extents_{};
  Site strides_{};
  std::vector<Index> stored_;
  Index bytes_ = 0;
  void* mapping_ = nullptr;
  void* origin_ = nullptr;
};

using Slabs = std::vector<std::shared_ptr<Slab>>;

/// Copies the `written` cells of a periodic row of n cells to the ghost cells that mirror them.
template <typename Real>
void mirror(Real* row, Index n, Range written) {
  if (n >= kReach && written.size() == n) {
    std::memcpy(row + n, row, kReach * sizeof(Real));
    std::memcpy(row - kReach, row + n - kReach, kReach * sizeof(Real));
    return;
  }
  for (Index x = written.lo; x < std::min(written.hi, kReach); ++x) {
    for (Index ghost = x + n; ghost < n + kReach; ghost += n) {
      row[ghost] = row[x];
    }
  }
  for (Index x = std::max(written.lo, n - kReach); x < written.hi; ++x) {
    for (Index ghost = x - n; ghost >= -kReach; ghost -= n) {
      row[ghost] = row[x];
    }
  }
}

}  // namespace cupcap::stencil
