#include "algebra/mesh_operators.hpp"

#include <algorithm>
#include <stdexcept>

#include "algebra/face_product.hpp"
#include "runtime/parallel.hpp"

namespace cupcap {
namespace {

/// Checks the operands. If any has no values, zeroes the result and returns false.
template <typename Real, typename... Inputs>
bool prepare(const Mesh& mesh, OutputOf<Real> out, Index degree, const ValueType& type,
             const Inputs&... inputs) {
  if (out.degree != degree || out.type != type) {
    throw std::invalid_argument("out must have the result's degree, shape and type");
  }
  (require_size(mesh, out), ..., require_size(mesh, inputs));
  if ((out.data.empty() || ... || inputs.data.empty())) {
    std::ranges::fill(out.data, Real{0});
    return false;
  }
  return true;
}

/// out(face) = Σ weight · a(source), where terms(face, add) calls add(source, weight) for each
/// term. Weights are real, so complex and matrix values are just longer rows of reals.
template <typename Real, typename Terms>
void gather(InputOf<Real> a, OutputOf<Real> out, Terms terms) {
  const Index width = a.type.width();
  const Index work = std::ssize(a.data) + (4 * std::ssize(out.data));
  const Real* values = a.data.data();
  Real* result = out.data.data();
  if (width == 1) {
    parallel_for(std::ssize(out.data), work, [=](Index face) {
      Real sum = 0;
      terms(face, [&](Index source, Real weight) { sum += weight * values[source]; });
      result[face] = sum;
    });
    return;
  }
  parallel_for(std::ssize(out.data) / width, work, [=](Index face) {
    Real* sum = result + (face * width);
    std::fill_n(sum, width, Real{0});
    terms(face, [&](Index source, Real weight) {
      for (Index i = 0; i < width; ++i) {
        sum[i] += weight * values[(source * width) + i];
      }
    });
  });
}

/// δ for faces with `Width` sides, so that the loop unrolls; 0 stands for any number.
template <Index Width, typename Real>
void sum_sides(const Mesh& mesh, InputOf<Real> a, OutputOf<Real> out) {
  const Index* sides = mesh.sides(out.degree).entries.data();
  const std::int8_t* signs = mesh.signs(out.degree).entries.data();
  const Index any_width = mesh.sides(out.degree).width;
  gather(a, out, [=](Index face, auto add) {
    const Index width = Width == 0 ? any_width : Width;
    for (Index i = 0; i < width; ++i) {
      add(sides[(face * width) + i], signs[(face * width) + i]);
    }
  });
}

/// How a product reads the table of splits.
struct Reading {
  int front_degree;
  int back_degree;
  int result_degree;
  Role result;
  Index Split::* left;
  Index Split::* right;
};

Reading reading_of(Product product, int k, int l) {
  if (product == Product::kCup) {
    return {k, l, k + l, Role::kWhole, &Split::front, &Split::back};
  }
  if (product == Product::kCap) {
    return {l, k - l, k - l, Role::kBack, &Split::whole, &Split::front};
  }
  return {l - k, k, l - k, Role::kFront, &Split::back, &Split::whole};
}

}  // namespace

template <typename Real>
void coboundary(const Mesh& mesh, InputOf<Real> a, OutputOf<Real> out) {
  if (!prepare(mesh, out, Index{a.degree} + 1, a.type, a)) {
    return;
  }
  switch (mesh.sides(out.degree).width) {
    case 2:
      sum_sides<2>(mesh, a, out);
      break;
    case 3:
      sum_sides<3>(mesh, a, out);
      break;
    case 4:
      sum_sides<4>(mesh, a, out);
      break;
    default:
      sum_sides<0>(mesh, a, out);
  }
}

template <typename Real>
void boundary(const Mesh& mesh, InputOf<Real> a, OutputOf<Real> out) {
  if (!prepare(mesh, out, Index{a.degree} - 1, a.type, a)) {
    return;
  }
  const Ragged<Coface>& cofaces = mesh.cofaces(out.degree);
  gather(a, out, [&](Index face, auto add) {
    for (const Coface coface : cofaces[face]) {
      add(coface.face, static_cast<Real>(coface.sign));
    }
  });
}

template <typename Real>
void sharp(const Mesh& mesh, std::span<const double> weights, InputOf<Real> a, OutputOf<Real> out) {
  if (std::ssize(weights) != mesh.count(a.degree)) {
    throw std::invalid_argument("weights must hold one number for each face");
  }
  if (prepare(mesh, out, a.degree, a.type, a)) {
    gather(a, out, [=](Index face, auto add) { add(face, static_cast<Real>(weights[face])); });
  }
}

template <typename Real>
void multiply(const Mesh& mesh, Product product, InputOf<Real> a, InputOf<Real> b,
              OutputOf<Real> out) {
  const FaceProduct<Real> times(a.type, b.type);
  const Reading reading = reading_of(product, a.degree, b.degree);
  if (!prepare(mesh, out, reading.result_degree, times.result(), a, b)) {
    return;
  }
  const auto& splits = mesh.splits(reading.front_degree, reading.back_degree, reading.result);
  const Index width = out.type.width();
  const Index a_width = a.type.width();
  const Index b_width = b.type.width();
  parallel_for(mesh.count(out.degree), 4 * width * std::ssize(splits.entries), [&](Index face) {
    if (width == 1 && a_width == 1) {
      Real sum = 0;
      for (const Split& split : splits[face]) {
        sum += static_cast<Real>(split.sign) * a.data[split.*reading.left] *
               b.data[split.*reading.right];
      }
      out.data[face] = sum;
      return;
    }
    Real* sum = &out.data[face * width];
    std::fill_n(sum, width, Real{0});
    for (const Split& split : splits[face]) {
      times.add(sum, static_cast<Real>(split.sign), &a.data[split.*reading.left * a_width],
                &b.data[split.*reading.right * b_width], 1);
    }
  });
}

template void coboundary(const Mesh&, InputOf<float>, OutputOf<float>);
template void boundary(const Mesh&, InputOf<float>, OutputOf<float>);
template void sharp(const Mesh&, std::span<const double>, InputOf<float>, OutputOf<float>);
template void multiply(const Mesh&, Product, InputOf<float>, InputOf<float>, OutputOf<float>);
template void coboundary(const Mesh&, InputOf<double>, OutputOf<double>);
template void boundary(const Mesh&, InputOf<double>, OutputOf<double>);
template void sharp(const Mesh&, std::span<const double>, InputOf<double>, OutputOf<double>);
template void multiply(const Mesh&, Product, InputOf<double>, InputOf<double>, OutputOf<double>);

}  // namespace cupcap
