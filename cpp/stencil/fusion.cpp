#include "stencil/fusion.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <set>
#include <utility>

#include "native/formula.hpp"

namespace cupcap::stencil {
namespace {

using native::Formula;
using Value = Formula::Value;
using Vector = native::Op;

/// For each step, whether its register is read after its run has ended, and so must be in memory.
std::vector<bool> find_escapes(const Code& code) {
  std::vector<bool> escapes(code.steps.size());
  std::map<Index, Index> writers;
  Index run_start = 0;
  for (Index s = 0; s < std::ssize(code.steps); ++s) {
    const Code::Step& step = code.steps[s];
    run_start = is_fusable(step.op) ? run_start : s + 1;
    for (const Code::Address& source : code.sources_of(step)) {
      const auto writer = writers.find(source.displacement);
      if (source.stream == 0 && writer != writers.end() && writer->second < run_start) {
        escapes[writer->second] = true;
      }
    }
    if (step.op != Op::kTally && !step.stores()) {
      writers[step.target.displacement] = s;
    }
  }
  return escapes;
}

/// Writes steps as one formula, in the order of operations of the row kernels.
class Translator {
 public:
  static Formula translate(const Code& code, Range steps, const std::vector<bool>& escapes,
                           native::Target target, int vectors, bool masked) {
    Translator translator(code, {target, vectors, masked});
    for (int vector = 0; vector < vectors; ++vector) {
      translator.shift_ = Index{vector} * target.vector_bytes;
      translator.registers_.clear();
      for (Index s = steps.lo; s < steps.hi; ++s) {
        translator.append(code.steps[s], escapes[s]);
      }
    }
    return std::move(translator.formula_);
  }

 private:
  Translator(const Code& code, Formula formula) : code_(&code), formula_(std::move(formula)) {}

  void append(const Code::Step& step, bool escapes) {
    const Value x = evaluate(step);
    const auto [stream, displacement] = step.target;
    if (step.stores()) {
      formula_.store(x, stream, bytes(displacement),
                     step.op == Op::kClip ? Code::kEverywhere : step.box);
      return;
    }
    const Value kept = registers_[displacement] = formula_.keep(x);
    if (escapes) {
      formula_.store(kept, stream, bytes(displacement));
    }
  }

  [[nodiscard]] Index bytes(Index numbers) const {
    return shift_ + (numbers * code_->lattice.number_bytes());
  }

  Value source(const Code::Step& step, Index number) {
    const auto [stream, displacement] = code_->sources_of(step)[number];
    const auto known = stream == 0 ? registers_.find(displacement) : registers_.end();
    return known != registers_.end() ? known->second : formula_.load(stream, bytes(displacement));
  }

  Value evaluate(const Code::Step& step) {
    switch (step.op) {
      case Op::kCombine:
        return combine(step);
      case Op::kMultiply:
        return multiply(step);
      case Op::kAbs:
        return formula_.abs(source(step, 0));
      case Op::kReciprocal:
        return formula_.apply(Vector::kDivide, formula_.constant(1), source(step, 0));
      case Op::kSqrt:
        return formula_.apply(Vector::kSqrt, source(step, 0));
      default:
        return formula_.clip(source(step, 0), step.box);
    }
  }

  Value scaled(double c, Value x) {
    return c == 1 ? x : formula_.apply(Vector::kMultiply, formula_.constant(c), x);
  }

  /// A sum of no terms is kNone.
  Value or_zero(Value sum) { return sum == Formula::kNone ? formula_.constant(0) : sum; }

  Value combine(const Code::Step& step) {
    Value sum = step.bias == 0 ? Formula::kNone : formula_.constant(step.bias);
    for (Index t = 0; t < step.terms; ++t) {
      const double c = code_->coefficients[step.first_term + t];
      const Value x = source(step, t);
      if (const auto join = step.joins.empty() ? simd::Join::kPlus : step.joins[t];
          join != simd::Join::kPlus) {
        sum = formula_.apply(join == simd::Join::kTimes ? Vector::kMultiply : Vector::kDivide,
                             scaled(c, or_zero(sum)), x);
      } else if (sum == Formula::kNone) {
        sum = scaled(c, x);
      } else if (c == 1 || c == -1) {
        sum = formula_.apply(c == 1 ? Vector::kAdd : Vector::kSubtract, sum, x);
      } else {
        sum = formula_.apply(c < 0 ? Vector::kMultiplySubtract : Vector::kMultiplyAdd,
                             formula_.constant(c < 0 ? -c : c), x, sum);
      }
    }
    return or_zero(sum);
  }

  Value multiply(const Code::Step& step) {
    Value sum = Formula::kNone;
    for (Index t = 0; t < step.terms; ++t) {
      const double c = code_->coefficients[step.first_term + t];
      const Value a = scaled(c < 0 ? -c : c, source(step, 2 * t));
      const Value b = source(step, (2 * t) + 1);
      sum = sum == Formula::kNone && c >= 0
                ? formula_.apply(Vector::kMultiply, a, b)
                : formula_.apply(c < 0 ? Vector::kMultiplySubtract : Vector::kMultiplyAdd, a, b,
                                 or_zero(sum));
    }
    return or_zero(sum);
  }

  const Code* code_;
  Formula formula_;
  /// The bytes from the first vector of the formula to the current one.
  Index shift_ = 0;
  /// What this run has put in registers, by their displacements.
  std::map<Index, Value> registers_;
};

/// A short formula is repeated for several vectors, which share loads and the cost of the loop.
int group_size(const Formula& formula) {
  constexpr std::size_t kMostNodes = 400;
  return static_cast<int>(
      std::bit_floor(std::clamp<std::size_t>(kMostNodes / (formula.nodes().size() + 1), 1, 4)));
}

Code::Run make_run(const Code& code, Range steps, const std::vector<bool>& escapes,
                   native::Routines& routines) {
  const auto translate = [&](int vectors, bool masked) {
    return Translator::translate(code, steps, escapes, routines.target(), vectors, masked);
  };
  const Formula plain = translate(1, false);
  const int group = group_size(plain);
  const Formula wide = group > 1 ? translate(group, false) : Formula(routines.target(), 1, false);
  std::set<Index> streams;
  std::set<Index> boxes{Code::kEverywhere};
  std::vector<Index> stores;
  for (Index s = steps.lo; s < steps.hi; ++s) {
    const Code::Step& step = code.steps[s];
    for (const Code::Address& source : code.sources_of(step)) {
      streams.insert(source.stream);
    }
    streams.insert(step.target.stream);
    boxes.insert(step.box);
    if (step.stores()) {
      stores.push_back(s);
    }
  }
  return {
      .steps = steps,
      .routine = routines.add(wide, plain, translate(1, true)),
      .streams = {streams.begin(), streams.end()},
      .boxes = {boxes.begin(), boxes.end()},
      .stores = stores,
  };
}

}  // namespace

bool is_fusable(Op op) {
  return op == Op::kCombine || op == Op::kMultiply || op == Op::kAbs || op == Op::kReciprocal ||
         op == Op::kSqrt || op == Op::kClip;
}

void fuse(Code& code, native::Target target) {
  const std::vector<bool> escapes = find_escapes(code);
  native::Routines routines(target, std::ssize(code.streams), std::ssize(code.boxes));
  for (Index first = 0, end = 0; first < std::ssize(code.steps); first = ++end) {
    while (end < std::ssize(code.steps) && is_fusable(code.steps[end].op)) {
      ++end;
    }
    if (first < end) {
      code.runs.push_back(make_run(code, {first, end}, escapes, routines));
    }
  }
  if (!code.runs.empty()) {
    routines.seal();
    code.routines = std::move(routines);
  }
}

}  // namespace cupcap::stencil
