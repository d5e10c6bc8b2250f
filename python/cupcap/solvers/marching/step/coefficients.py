"""A step in a static medium, with what does not change in time computed once.

As derived, such a step divides by the medium at every site.
"""

from typing import NamedTuple

import numpy as np

from cupcap.algebra import Cochain
from cupcap.solvers.marching.given.slabs import GivenSlabs
from cupcap.solvers.marching.spacetime import (
    CURRENT,
    EARLIER,
    LEVELS,
    SCRATCH,
)
from cupcap.solvers.marching.step.scheme import Scheme
from cupcap.stencil import forms, passes
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import Atom, Form, Kind, Slot
from cupcap.stencil.geometry import Region
from cupcap.stencil.kernel import Kernel
from cupcap.stencil.sites import Slab
from cupcap.topology.memory import require_memory

_STORED = Slot(SCRATCH)


class Step(NamedTuple):
    kernel: Kernel
    coefficients: dict[Slot, Slab]
    """The slabs that it reads besides those of the run."""


def prepared_step(scheme: Scheme, given: GivenSlabs) -> Step:
    """The scheme's step, up to rounding."""
    slots = passes.slots_of(scheme.increments)
    static = [x for x in slots if isinstance(given.source(x), Cochain)]
    if not static or scheme.spacetime.links or EARLIER in slots or given.changing(slots):
        return Step(scheme.step, {})
    outputs: list[Output] = []

    def stored(atom: Atom, region: Region) -> Form:
        if atom.kind is Kind.LOAD or any(slot.store == LEVELS for slot in atom.slots):
            return Form({atom: 1})
        outputs.append(Output(Form({atom: 1}), region, (_STORED, len(outputs))))
        return scheme.load(_STORED, len(outputs) - 1)

    def term(atom: Atom, region: Region) -> Form:
        if atom.kind is not Kind.PRODUCT:
            return Form({atom: 1})
        return stored(atom.operands[0], region) * stored(atom.operands[1], region)

    increments = [
        forms.combination((c, term(atom, equation.region)) for atom, c in form.terms.items())
        for form, equation in zip(_merged(scheme), scheme.equations, strict=True)
    ]
    return Step(scheme.step_by(increments), {_STORED: _computed(outputs, given)} if outputs else {})


def _computed(outputs: list[Output], given: GivenSlabs) -> Slab:
    """In three dimensions or more, equal planes that follow each other are stored once."""
    sites, count = given.spacetime.sites, len(outputs)
    kernel = Kernel(sites, outputs)

    def fill(slab: Slab, planes: tuple[int, int]) -> Slab:
        kernel.run_planes(lambda slot: slab if slot == _STORED else given.slab(slot, 0), planes)
        return slab

    if sites.grid.dim < 3:
        return fill(sites.allocate(count, "the coefficients of the step"), (0, sites.extents[0]))
    firsts, stored = [], []
    pair = [Slab(sites.lattice, count, 1) for _ in range(2)]
    for x in range(sites.extents[0]):
        pair.reverse()
        pair[0].view()[...] = 0
        if not np.array_equal(fill(pair[0], (x, x + 1)).view(), pair[1].view()) or not x:
            firsts.append(x)
        stored.append(len(firsts) - 1)
    require_memory(pair[0].nbytes * len(firsts), "the coefficients of the step")
    slab = Slab(sites.lattice, count, stored)
    for x in firsts:
        fill(slab, (x, x + 1))
    return slab


def _merged(scheme: Scheme) -> list[Form]:
    """The increments, with the differences that uniform blocks of a medium weigh as one stencil."""
    apart = scheme.with_numbers(scheme.increments)
    merged = passes.substitute(apart, [CURRENT], lambda x: forms.load(*x))
    # Differences that merge into one sum must still cancel, once its coefficients are rounded.
    sums = [x for x in passes.atoms_of(merged) if x.kind is Kind.SUM and _is_stencil(x)]
    rounded = scheme.spacetime.precision.rounded
    return merged if all(rounded(c) == c for x in sums for c in x.detail) else apart


def _is_stencil(atom: Atom) -> bool:
    return all(x.kind in (Kind.LOAD, Kind.CLIP) for x in atom.operands)
