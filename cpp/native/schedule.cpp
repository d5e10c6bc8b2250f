#include "native/schedule.hpp"

#include <algorithm>
#include <limits>

namespace cupcap::native {
namespace {

using Value = Formula::Value;
constexpr Value kNone = Formula::kNone;
constexpr int kNever = std::numeric_limits<int>::max();
// The instructions that can start while a result is under way.
constexpr int kLatency = 6;

}  // namespace

std::vector<Formula::Node> schedule(const std::vector<Formula::Node>& nodes, int window) {
  const auto count = static_cast<Value>(nodes.size());
  std::vector<Formula::Node> ordered;
  std::vector<Value> renamed(count, kNone);
  std::vector<int> done_at(count, kNever);
  std::vector<Value> waiting;

  const auto ready_at = [&](Value x) {
    const Formula::Node& node = nodes[x];
    // A store passes nothing, since what came before it may still have to read that memory.
    int time = node.op >= Op::kStore && x != waiting.front() ? kNever : 0;
    for (const Value operand : node.operands) {
      time = operand == kNone ? time : std::max(time, done_at[operand]);
    }
    return time;
  };

  int now = 0;
  for (Value next = 0; next < count || !waiting.empty();) {
    for (; next < count && (waiting.empty() || next < waiting.front() + window); ++next) {
      waiting.push_back(next);
    }
    auto chosen = std::ranges::find_if(waiting, [&](Value x) { return ready_at(x) <= now; });
    if (chosen == waiting.end()) {
      chosen = std::ranges::min_element(waiting, {}, ready_at);
      now = ready_at(*chosen);
    }
    Formula::Node node = nodes[*chosen];
    for (Value& operand : node.operands) {
      operand = operand == kNone || node.op == Op::kLoad ? kNone : renamed[operand];
    }
    done_at[*chosen] = node.op == Op::kLoad ? now : now++ + kLatency;
    renamed[*chosen] = static_cast<Value>(ordered.size());
    ordered.push_back(node);
    waiting.erase(chosen);
  }
  return ordered;
}

}  // namespace cupcap::native
