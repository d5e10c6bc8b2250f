"""Starting a first-order equation from one level, without waking its time doubler.

The step next − earlier = 2 B current has two solutions for each mode: the physical one, and one
that changes sign at every step. Only the first is present if earlier = (√(1 + B²) − B) current.
"""

from collections.abc import Sequence
from fractions import Fraction

from cupcap.solvers.marching.spacetime import CURRENT, EARLIER, NEXT, SCRATCH
from cupcap.solvers.marching.stability.linearisation import VECTOR, half_step
from cupcap.solvers.marching.states.lookahead import run_ahead
from cupcap.solvers.marching.states.state import State
from cupcap.stencil.forms import Form, Slot
from cupcap.stencil.kernel import Kernel

_IMAGE = Slot(SCRATCH, 1)
_MOST_TERMS = 2000


def start_first_order(state: State, components: Sequence[int]) -> None:
    """Sums the binomial series. For a nonlinear equation, B is its linearisation at time 0."""
    scheme = state.scheme
    layout = scheme.spacetime.layout
    scratch = {slot: layout.allocate("the start of a first-order run") for slot in (VECTOR, _IMAGE)}

    def kernel(values: Sequence[Form], slot: Slot) -> Kernel:
        outputs = [
            x
            for target in (None, slot)
            for i, x in enumerate(scheme.outputs(values, target))
            if i in components
        ]
        return Kernel(layout.sites, outputs)

    changes = [
        Fraction(1, 2) * (a - b)
        for a, b in zip(scheme.level(NEXT), scheme.level(EARLIER), strict=True)
    ]
    first = max(x.largest for x in run_ahead(kernel(changes, VECTOR), state, scratch))
    earlier = state.slab(EARLIER).view()
    earlier[components] = (
        state.slab(CURRENT).view()[components] - scratch[VECTOR].view()[components]
    )

    apply, coefficient = kernel(half_step(scheme.without_potentials), _IMAGE), 1.0
    for power in range(1, 2 * _MOST_TERMS):
        size = max(x.largest for x in apply.run(lambda slot: scratch.get(slot) or state.slab(slot)))
        scratch[VECTOR], scratch[_IMAGE] = scratch[_IMAGE], scratch[VECTOR]
        if power % 2:
            coefficient *= (2 - power) / (power + 1)
            earlier[components] += coefficient * scratch[VECTOR].view()[components]
            if not abs(coefficient) * size > scheme.spacetime.precision.epsilon / 20 * first:
                break
    state.slab(EARLIER).wrap()
