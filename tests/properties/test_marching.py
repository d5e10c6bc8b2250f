"""A run of any theory solves its equations, as the plain operators evaluate them."""

import re

import numpy as np
from hypothesis import assume, event, given, reject
from hypothesis import strategies as st

import cupcap as cc

from .formulas import FUNCTIONS, GROUPS, Writer, examples, grids

DT, STEPS = 0.25, 3
# A coupling may hold higher derivatives, or give matter that starts at rest a trace of net charge.
CANNOT_MARCH = "more than one time level|no net charge"


def kinetic(field):
    name = field.name
    squares = f"cap(sharp(d({name})), d({name}).H) - cap(sharp({name}), {name}.H)"
    return f"{(-1) ** field.degree} * trace({squares})"


def coupled_forms(writer):
    """Massive free fields with a weak random coupling. Links, and fields named s…, are given."""
    coupling = writer.term(depth=1)
    marching = [f for name, f in writer.fields.items() if name[0] in "rz"]
    marching = marching or [writer.fields.setdefault("a", cc.Field("a"))]
    return " + ".join([f"0.001 * {coupling}", *map(kinetic, marching)]), marching


def gauged_matter(writer):
    """Links march only if the action is invariant, so the coupling is a function of invariants."""
    writer.gauge_field()
    writer.fields["w"] = cc.Field("w", 0, (1, writer.group.n), writer.group._dtype)
    F, Dw = "curvature(U)", "D(w, U, 'fundamental')"
    FF, DD, ww = (f"trace(cap(sharp({x}), {x}.H)).real" for x in (F, Dw, "w"))
    coupling = f"{writer.pick(FUNCTIONS).format(ww)} * {writer.pick([ww, DD, FF])}"
    return f"{DD} - 0.5 * {FF} - {ww} + 0.01 * {coupling}", list(writer.fields.values())


@st.composite
def theories(draw):
    space = draw(grids(most_axes=3, signatures=["euclidean"]))
    writer = Writer(draw, space.dim + 1, GROUPS[:3], top_field_degree=min(space.dim, 2))
    text, marching = writer.pick([coupled_forms] * 4 + [gauged_matter])(writer)
    return space, writer.formula(text), marching, writer.pick(["fixed", "free"])


@examples(25)
@given(theories())
def test_marched_levels_obey_the_equations(example):
    space, formula, marching, walls = example
    # Symmetries are sought on a torus, which cannot see a term that is 0 except on the walls.
    assume(walls == "fixed" or "boundary(c" not in formula.text)
    L, values = cc.Lagrangian(formula.expression()), formula.values(space, size=0.1)
    initial = {f: values[f] for f in marching}
    sources = {
        f: a for f, a in values.items() if f not in initial and L._density.depends_on([f._node])
    }
    try:
        run = cc.Evolution(
            L, space, DT, initial=initial, given=sources, boundary=walls, project=True
        )
    except ValueError as error:
        if not re.search(CANNOT_MARCH, str(error)):
            raise
        event(re.search(CANNOT_MARCH, str(error))[0])
        reject()
    event("implicit" if run.implicit else "explicit")
    solution = run.record(STEPS)
    M = solution.complex
    for field in initial:
        times = M.centers(field.degree)[:, 0] / DT
        obeys = np.isin(times, range(1, STEPS + 1))
        if walls == "fixed":
            obeys &= ~M.on_boundary(field.degree)
        residual = L.euler_lagrange(field).evaluate(solution).values
        assert abs(residual[obeys]).max(initial=0) < 1e-11
    assert (report := run.check()).ok, report
