"""Random grids, and random well-typed formulas on them.

A formula is Python text. With cochains for its names it runs the plain operators and nothing else;
with symbols it builds an expression. A failing example can be pasted into a session.

Every run tries the same examples. With PROPERTY_SCALE=100 it tries 100 times as many, all new.
"""

import itertools
import math
import os
from typing import NamedTuple

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

import cupcap as cc

GROUPS = [cc.U(1), cc.SU(2), cc.SO(2), cc.SO(3), cc.U(2), cc.SU(3)]
NAMES = {name: getattr(cc, name) for name in ("cup", "cap", "cop", "sharp", "trace", "boundary")}
NAMES |= {name: getattr(cc, name) for name in ("sin", "cos", "exp", "log", "sqrt", "curvature")}
NAMES |= {
    "d": cc.coboundary,
    "D": cc.covariant_coboundary,
    "Dstar": cc.covariant_boundary,
    # At most ½ in size, which keeps each function well inside its domain.
    "small": lambda x: x / (1 + (x * x.H).real),
}
NUMBERS = {"m": 0.7, "q": 0.4 - 0.9j}
FACTORS = ["0.3", "-2", "2j", "m", "q", "m**2", "(1 / m)", "(m + q)", "0", "1"]
FUNCTIONS = [
    *("({})**2", "({})**3", "({} + 1)", "(m - {})", "sin(small({}))", "cos(small({}))"),
    *("exp(small({}))", "log(1 + small({}))", "sqrt(1 + small({}))", "(1 / (1 + small({})))"),
    *("(1 + small({}))**-1.3", "(1 + small({}))**1.5", "(1 + small({}))**m", "({})**0"),
    "(1 + small({}))**q",
]


def examples(count):
    scale = float(os.environ.get("PROPERTY_SCALE", "0"))
    return settings(
        max_examples=math.ceil(count * (scale or 1)),
        derandomize=not scale,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def grids(draw, most_axes=4, signatures=("euclidean", "minkowski")):
    dim = draw(st.integers(1, most_axes))

    def per_axis(options):
        return [draw(st.sampled_from(options)) for _ in range(dim)]

    shape = per_axis([3, 2, 1, 4])
    # A long axis fills the engine's vector registers, and may become its row axis.
    shape[draw(st.integers(0, dim - 1))] += draw(st.sampled_from([0, 0, 8, 33]))
    return cc.Grid(
        shape,
        spacing=per_axis([1.0, 0.7, 1.3, 0.9, 1.6]),
        periodic=per_axis([False, True]),
        signature=draw(st.sampled_from(signatures)),
    )


class Formula(NamedTuple):
    text: str
    fields: tuple
    constants: dict
    group: cc.Group

    def __repr__(self):
        return f"{self.text} with G = {self.group}"

    def expression(self):
        names = {f.name: f for f in self.fields}
        names |= {name: cc.Parameter(name, value) for name, value in NUMBERS.items()}
        names |= {name: cc.Constant(name, *x) for name, x in self.constants.items()}
        return eval(self.text, NAMES | names | {"G": self.group})

    def plain(self, M, values):
        names = {f.name: a for f, a in values.items()}
        names |= {name: _constant(M, *x) for name, x in self.constants.items()}
        return eval(self.text, NAMES | NUMBERS | names | {"G": self.group})

    def values(self, M, seed=0, size=0.5):
        rng = np.random.default_rng(seed)
        return {
            f: f.group.random(M, rng=rng, width=size)
            if isinstance(f, cc.GaugeField)
            else size * cc.random(M, f.degree, f.shape, f.dtype, rng=rng)
            for f in self.fields
        }


def _constant(M, degree, components):
    return cc.sample(M, degree, components, shape=np.shape(next(iter(components.values()))))


class Writer:
    """Draws a formula of a wanted degree and shape, from the top down."""

    def __init__(self, draw, dim, groups=GROUPS, top_field_degree=None):
        self.draw, self.dim = draw, dim
        self.top = dim if top_field_degree is None else top_field_degree
        self.group = self.pick(groups)
        self.links = (self.group.n,) * 2
        self.shapes = [(), (1, self.group.n), self.links, (2, 1), (1, 1)]
        self.fields, self.constants = {}, {}

    def pick(self, options):
        return self.draw(st.sampled_from(options))

    def formula(self, text):
        return Formula(text, tuple(self.fields.values()), self.constants, self.group)

    def write(self, k, shape, depth):
        if depth == 0:
            return self.leaf(k, shape)
        rules = [self.product, self.facewise, self.difference, self.covariant, self.reshaped]
        rules += [self.function] * (shape in [(), (1, 1)])

        def below(k=k, shape=shape):
            return self.write(k, shape, self.pick([depth - 1, depth - 1, 0]))

        return self.pick(rules)(k, shape, below) or self.facewise(k, shape, below)

    def leaf(self, k, shape):
        kind = self.pick(["r", "z", "r", "z", "s", "c", "U", "U"])
        name = f"{k}_{''.join(map(str, shape))}"
        if kind == "U" and shape == self.links and k in (1, 2):
            return self.gauge_field() if k == 1 else f"curvature({self.gauge_field()})"
        if kind == "c" or k > self.top:
            rng, name = np.random.default_rng(k), "c" + name
            blocks = itertools.combinations(range(self.dim), k)
            self.constants[name] = k, {axes: rng.uniform(-1, 1, shape) for axes in blocks}
            return name
        name = (kind if kind in "zs" else "r") + name
        self.fields[name] = cc.Field(name, k, shape, complex if kind == "z" else float)
        return name

    def gauge_field(self):
        self.fields["U"] = cc.GaugeField("U", self.group)
        return "U"

    def factor_shapes(self, shape):
        pairs = [((), shape), (shape, ())]
        if shape:
            pairs += [((shape[0], n), (n, shape[1])) for n in (self.group.n, 1)]
            pairs += [((1, 1), shape), (shape, (1, 1))]
        return self.pick(pairs)

    def product(self, k, shape, below):
        left, right = self.factor_shapes(shape)
        front, spare = self.pick(range(k + 1)), self.pick(range(self.dim - k + 1))
        text, i, j = self.pick(
            [
                ("cap({}, {})", k + spare, spare),
                ("cop({}, {})", spare, k + spare),
                ("cup({}, {})", front, k - front),
                ("({} * {})", k, k),
            ]
        )
        return text.format(below(i, left), below(j, right))

    def facewise(self, k, shape, below):
        text = self.pick(
            [
                *("sharp({a})", "sharp({a}, True)", "({a} + {c} * {b})", "({c} * {a})", "({h}).H"),
                *("({a}).real", "({a}).imag", "({a} - {b})", "({a} * {c} + {a})", "({a} / m)"),
            ]
        )
        return text.format(
            a="{a}" in text and below(),
            b="{b}" in text and below(),
            c="{c}" in text and self.pick(FACTORS),
            h="{h}" in text and below(k, shape[::-1]),
        )

    def step(self, k):
        return self.pick([step for step in (-1, 1) if 0 <= k + step <= self.dim])

    def difference(self, k, shape, below):
        step = self.step(k)
        return f"{'d' if step < 0 else 'boundary'}({below(k + step)})"

    def covariant(self, k, shape, below):
        if (shape or (1, 1))[1] != self.group.n:
            return None
        U = self.gauge_field()
        if (k, shape) == (1, self.links) and self.pick([False, True]):
            return f"G.project({below()}, U)"
        reps = ["fundamental", "adjoint"][: 1 + ((shape or (1, 1)) == self.links)]
        step, links = self.step(k), self.pick([U, U, U, "U * U"])
        return f"{'D' if step < 0 else 'Dstar'}({below(k + step)}, {links}, {self.pick(reps)!r})"

    def reshaped(self, k, shape, below):
        if not shape:
            return f"trace({below(k, self.pick([self.links, (1, 1), (2, 2)]))})"
        (p, q), unit = shape, self.pick([1, 1j])
        if self.pick([False, True]):
            return f"({below(k, (p, 2))} @ {_matrix(2, q, unit)})"
        return f"({_matrix(p, 2, unit)} @ {below(k, (2, q))})"

    def function(self, k, shape, below):
        return self.pick(FUNCTIONS).format(below())

    def term(self, depth):
        """Of a density. Most real ones pair two cochains, and some pair one with itself."""
        k, shape = self.pick(range(self.dim + 1)), self.pick(self.shapes)
        kind = self.pick(["pair", "square", "any"])
        if kind == "any":
            return f"trace({self.write(0, self.pick([(), self.links]), depth + 1)})"
        a = self.write(k, shape, depth)
        b = a if kind == "square" else self.write(k, shape, depth)
        return f"trace({self.pick(['cap', 'cop'])}(sharp({a}), ({b}).H))"


def _matrix(p, q, unit):
    return [[(1 + i - 2 * j) / 2 * (unit if i != j else 1) for j in range(q)] for i in range(p)]


@st.composite
def cochain_formulas(draw):
    """A grid, and a formula of any degree and shape."""
    M = draw(grids())
    writer = Writer(draw, M.dim)
    text = writer.write(writer.pick(range(M.dim + 1)), writer.pick(writer.shapes), depth=3)
    writer.fields["anchor"] = cc.Field("anchor")  # tells a formula of constants where it lives
    return M, writer.formula(text)


@st.composite
def densities(draw):
    """A grid, and a formula of degree 0 with scalar values."""
    M = draw(grids())
    writer = Writer(draw, M.dim)
    terms = [writer.term(depth=2) for _ in range(writer.pick([1, 2]))]
    writer.fields["anchor"] = cc.Field("anchor")
    return M, writer.formula(" + ".join(terms))
