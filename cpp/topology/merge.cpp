#include "topology/merge.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numeric>

#include "runtime/parallel.hpp"

namespace cupcap {
namespace {

/// A row, with as many of its vertices after the first as fit in one word. Most comparisons then
/// never visit the table.
struct Record {
  std::uint64_t prefix;
  Index row;
};

class Order {
 public:
  Order(const Table<Index>& rows, Index vertices)
      : rows_(rows),
        bits_(static_cast<int>(std::bit_width(static_cast<std::uint64_t>(vertices) | 1))),
        packed_(std::min<Index>(rows.width, 1 + (64 / bits_))),
        complete_(packed_ == rows.width) {}

  [[nodiscard]] Record record(Index row) const {
    std::uint64_t prefix = 0;
    for (Index i = 1; i < packed_; ++i) {
      prefix = (prefix << bits_) | static_cast<std::uint64_t>(rows_[row][i]);
    }
    return {prefix, row};
  }

  /// For rows with the same first vertex.
  bool operator()(const Record& a, const Record& b) const {
    if (complete_ || a.prefix != b.prefix) {
      return a.prefix < b.prefix;
    }
    return std::ranges::lexicographical_compare(rows_[a.row], rows_[b.row]);
  }

 private:
  const Table<Index>& rows_;
  int bits_;
  Index packed_;
  bool complete_;
};

/// Insertion mispredicts one branch for each record, and so beats std::sort on ordinary buckets.
void sort_bucket(std::span<Record> bucket, const Order less) {
  if (bucket.size() > 192) {
    std::sort(bucket.begin(), bucket.end(), less);
    return;
  }
  for (std::size_t i = 1; i < bucket.size(); ++i) {
    const Record record = bucket[i];
    std::size_t place = i;
    for (; place > 0 && less(record, bucket[place - 1]); --place) {
      bucket[place] = bucket[place - 1];
    }
    bucket[place] = record;
  }
}

}  // namespace

// A counting sort by first vertex leaves short buckets, so the whole takes linear time.
Merged merge_rows(const Table<Index>& rows, Index vertices) {
  const Order less(rows, vertices);
  Ragged<Record> buckets = distribute(
      rows.rows, vertices, [&](Index row) { return rows[row][0]; },
      [&](Index row) { return less.record(row); });
  const auto is_new = [&](std::span<const Record> bucket, std::size_t i) {
    return i == 0 || less(bucket[i - 1], bucket[i]);
  };

  Merged merged;
  merged.starts.resize(vertices + 1);
  parallel_for(vertices, 16 * rows.rows, [&](Index vertex) {
    const std::span<Record> bucket = buckets[vertex];
    sort_bucket(bucket, less);
    Index distinct = 0;
    for (std::size_t i = 0; i < bucket.size(); ++i) {
      distinct += is_new(bucket, i) ? 1 : 0;
    }
    merged.starts[vertex + 1] = distinct;
  });
  std::partial_sum(merged.starts.begin(), merged.starts.end(), merged.starts.begin());

  merged.numbers.resize(rows.rows);
  merged.examples.resize(merged.starts.back());
  parallel_for(vertices, 4 * rows.rows, [&](Index vertex) {
    const std::span<const Record> bucket = buckets[vertex];
    Index number = merged.starts[vertex] - 1;
    for (std::size_t i = 0; i < bucket.size(); ++i) {
      number += is_new(bucket, i) ? 1 : 0;
      merged.examples[number] = bucket[i].row;
      merged.numbers[bucket[i].row] = number;
    }
  });
  return merged;
}

}  // namespace cupcap
