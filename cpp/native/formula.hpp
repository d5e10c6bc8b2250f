#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <map>
#include <vector>

#include "native/target.hpp"
#include "runtime/index.hpp"

namespace cupcap::native {

/// Operations on whole vector registers.
enum class Op : std::uint8_t {
  kLoad,       ///< of a place, once store a is done; it emits nothing until it is needed
  kBroadcast,  ///< of the one number at a place
  kSqrt,
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kAnd,
  kAlign,             ///< the lanes of b and then of a, from a given lane on; AVX-512 only
  kLess,              ///< all bits set in the lanes where a < b
  kMultiplyAdd,       ///< c + a·b, rounded once
  kMultiplySubtract,  ///< c − a·b
  kStore,             ///< of a, to a place
  kStoreWhere,        ///< of the lanes of a that are set in b
  kWatch,             ///< notes whether a is finite; b is 0
};

/// Where a vector lies in memory.
struct Place {
  enum class Area : std::uint8_t {
    kStream,    ///< `bytes` from the current cell of stream `number`
    kRamp,      ///< the numbers of the current cells, counted from the start of the row
    kConstant,  ///< `bytes` holds its bits, which repeat in every 64
    kBound,     ///< of window `number`: the cell before it if `bytes` is 0, else the one after
    kSpill,     ///< slot `number`
  };
  Area area;
  Index number;
  Index bytes;

  auto operator<=>(const Place&) const = default;
};

/// What happens to a few vectors of cells, as a list of values that are each assigned once.
///
/// A *stream* is a pointer that moves along a row, and a *window* a range of its cells.
class Formula {
 public:
  /// A node's position in the list.
  using Value = int;
  static constexpr Value kNone = -1;

  struct Node {
    Op op;
    std::array<Value, 3> operands;
    Place place;
    int lane = 0;
  };

  /// It covers this many neighbouring vectors. Unless `masked`, every window holds all their cells.
  Formula(Target target, int vectors, bool masked)
      : target_(target), vectors_(vectors), masked_(masked) {}

  Value constant(double x);
  /// The value may be read from memory late, so use it or `keep` it before the next store.
  Value load(Index stream, Index bytes);
  /// The same value, safe from later stores.
  Value keep(Value x);
  Value apply(Op op, Value a, Value b = kNone, Value c = kNone);
  Value abs(Value x);
  /// 0 outside the window.
  Value clip(Value x, Index window);

  /// Stores every lane, even past the end of the row.
  void store(Value x, Index stream, Index bytes);
  /// Stores the lanes in the window, and watches them.
  void store(Value x, Index stream, Index bytes, Index window);

  [[nodiscard]] int vectors() const { return vectors_; }
  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }

 private:
  Value append(const Node& node);
  Value at(Place place);
  Value read(Index stream, Index bytes);
  Value mask(Index window);
  void write(const Node& store);

  Target target_;
  int vectors_;
  bool masked_;
  std::vector<Node> nodes_;
  std::map<Place, Value> fixed_;
  /// By displacement, then stream.
  std::map<Index, std::map<Index, Value>> loads_;
  /// The latest at each displacement.
  std::map<Index, Value> stores_;
  std::map<Index, Value> masks_;
};

}  // namespace cupcap::native
