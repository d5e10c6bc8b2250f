#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "runtime/buffer.hpp"
#include "runtime/index.hpp"
#include "runtime/parallel.hpp"

namespace cupcap {

/// Rows of one length. A new table's entries are not initialised.
template <typename Entry>
struct Table {
  Index rows = 0;
  Index width = 0;
  Buffer<Entry> entries;

  Table() = default;
  Table(Index rows, Index width) : rows(rows), width(width), entries(rows * width) {}

  std::span<Entry> operator[](Index row) {
    return {entries.data() + (row * width), static_cast<std::size_t>(width)};
  }
  std::span<const Entry> operator[](Index row) const {
    return {entries.data() + (row * width), static_cast<std::size_t>(width)};
  }
};

/// Rows of any lengths, in CSR form.
template <typename Entry>
struct Ragged {
  std::vector<Index> starts;
  Buffer<Entry> entries;

  std::span<Entry> operator[](Index row) {
    return {entries.data() + starts[row], entries.data() + starts[row + 1]};
  }
  std::span<const Entry> operator[](Index row) const {
    return {entries.data() + starts[row], entries.data() + starts[row + 1]};
  }
};

/// A stable counting sort: puts entry(i) into row row_of(i), for each i below `count`.
template <typename RowOf, typename MakeEntry>
auto distribute(Index count, Index rows, RowOf row_of, MakeEntry entry) {
  // Each thread takes one stretch of the entries, and has its own place in every row.
  const Index work = 8 * count;
  const Index stretches = std::min<Index>(threads_for(work), 1 + (count / (rows + 1)));
  Table<Index> places(stretches, rows);
  const auto for_each_entry = [&](auto visit) {
    parallel_for(stretches, work, [=, &places](Index stretch) {
      Index* place = places[stretch].data();
      const Index end = count * (stretch + 1) / stretches;
      for (Index i = count * stretch / stretches; i < end; ++i) {
        visit(i, place[row_of(i)]++);
      }
    });
  };
  std::ranges::fill(places.entries, 0);
  for_each_entry([](Index /*i*/, Index /*place*/) {});

  Ragged<decltype(entry(Index{}))> result;
  result.starts.resize(rows + 1);
  Index next = 0;
  for (Index row = 0; row < rows; ++row) {
    for (Index stretch = 0; stretch < stretches; ++stretch) {
      const Index size = std::exchange(places[stretch][row], next);
      next += size;
    }
    result.starts[row + 1] = next;
  }
  result.entries.resize(count);
  for_each_entry([=, out = result.entries.data()](Index i, Index place) { out[place] = entry(i); });
  return result;
}

}  // namespace cupcap
