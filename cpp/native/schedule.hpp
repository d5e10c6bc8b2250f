#pragma once

#include <vector>

#include "native/formula.hpp"

namespace cupcap::native {

/// The same nodes in an order that interleaves independent sums.
///
/// A multiply-add waits four cycles for the one before it, and a processor looks only so far ahead
/// for other work. No node moves forward by more than `window`, which bounds the registers in use.
std::vector<Formula::Node> schedule(const std::vector<Formula::Node>& nodes, int window);

}  // namespace cupcap::native
