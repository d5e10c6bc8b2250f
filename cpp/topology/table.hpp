#pragma once

#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

#include "runtime/buffer.hpp"
#include "runtime/index.hpp"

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
  Ragged<decltype(entry(Index{}))> result;
  result.starts.resize(rows + 1);
  result.entries.resize(count);
  for (Index i = 0; i < count; ++i) {
    ++result.starts[row_of(i)];
  }
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  for (Index i = count - 1; i >= 0; --i) {
    result.entries[--result.starts[row_of(i)]] = entry(i);
  }
  return result;
}

}  // namespace cupcap
