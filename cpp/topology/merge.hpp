#pragma once

#include <vector>

#include "topology/table.hpp"

namespace cupcap {

/// The distinct rows of a table, in dictionary order.
struct Merged {
  Buffer<Index> numbers;      ///< for each row, its number among the distinct ones
  Buffer<Index> examples;     ///< for each distinct row, a row that equals it
  std::vector<Index> starts;  ///< for each vertex, how many distinct rows start below it
};

/// Sorts and merges rows of numbers below `vertices`.
Merged merge_rows(const Table<Index>& rows, Index vertices);

}  // namespace cupcap
