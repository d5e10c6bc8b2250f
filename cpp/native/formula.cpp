#include "native/formula.hpp"

#include <bit>

namespace cupcap::native {

using Area = Place::Area;
using Value = Formula::Value;

Value Formula::append(const Node& node) {
  nodes_.push_back(node);
  return static_cast<Value>(nodes_.size()) - 1;
}

Value Formula::at(Place place) {
  const auto [entry, is_new] = fixed_.try_emplace(place);
  if (is_new) {
    entry->second = append({Op::kLoad, {kNone, kNone, kNone}, place});
  }
  return entry->second;
}

Value Formula::constant(double x) {
  const auto narrow = static_cast<float>(x);
  const auto bits =
      target_.single ? std::bit_cast<Index>(std::array{narrow, narrow}) : std::bit_cast<Index>(x);
  return at({Area::kConstant, 0, bits});
}

Value Formula::read(Index stream, Index bytes) {
  const auto [entry, is_new] = loads_[bytes].try_emplace(stream);
  if (is_new) {
    const Value after = stores_.contains(bytes) ? stores_[bytes] : kNone;
    entry->second = append({Op::kLoad, {after, kNone, kNone}, {Area::kStream, stream, bytes}});
  }
  return entry->second;
}

Value Formula::load(Index stream, Index bytes) {
  // A load across two cache lines is slow, and neighbouring vectors need those lines anyway.
  const Index past = bytes & (target_.vector_bytes - 1);
  if (past == 0 || vectors_ == 1 || target_.vector_bytes != 64) {
    return read(stream, bytes);
  }
  const Value low = read(stream, bytes - past);
  const Value high = read(stream, bytes - past + target_.vector_bytes);
  return append(
      {Op::kAlign, {high, low, kNone}, {}, static_cast<int>(past / target_.number_bytes())});
}

Value Formula::keep(Value x) {
  const bool fleeting = nodes_[x].op == Op::kLoad && nodes_[x].place.area == Area::kStream;
  return fleeting ? apply(Op::kAnd, x, x) : x;
}

Value Formula::apply(Op op, Value a, Value b, Value c) { return append({op, {a, b, c}, {}}); }

Value Formula::abs(Value x) {
  const Index all_but_signs = target_.single ? 0x7FFFFFFF7FFFFFFF : 0x7FFFFFFFFFFFFFFF;
  return apply(Op::kAnd, x, at({Area::kConstant, 0, all_but_signs}));
}

Value Formula::mask(Index window) {
  const auto [entry, is_new] = masks_.try_emplace(window);
  if (is_new) {
    const auto bound = [&](Index side) {
      return append({Op::kBroadcast, {kNone, kNone, kNone}, {Area::kBound, window, side}});
    };
    const Value cells = at({Area::kRamp, 0, 0});
    const Value after_start = apply(Op::kLess, bound(0), cells);
    entry->second = apply(Op::kAnd, after_start, apply(Op::kLess, cells, bound(1)));
  }
  return entry->second;
}

Value Formula::clip(Value x, Index window) {
  return masked_ ? apply(Op::kAnd, x, mask(window)) : x;
}

// Any two streams may be the same memory.
void Formula::write(const Node& store) {
  stores_[store.place.bytes] = append(store);
  loads_.erase(store.place.bytes);
}

void Formula::store(Value x, Index stream, Index bytes) {
  write({Op::kStore, {x, kNone, kNone}, {Area::kStream, stream, bytes}});
}

void Formula::store(Value x, Index stream, Index bytes, Index window) {
  apply(Op::kWatch, clip(x, window), constant(0));
  const Value lanes = masked_ ? mask(window) : kNone;
  write(
      {masked_ ? Op::kStoreWhere : Op::kStore, {x, lanes, kNone}, {Area::kStream, stream, bytes}});
}

}  // namespace cupcap::native
