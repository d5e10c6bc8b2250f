"""Finding an extremal of a Lagrangian on any complex."""

from collections.abc import Mapping
from typing import Any

from cupcap.algebra import Cochain
from cupcap.solvers.solution import Solution
from cupcap.solvers.static.conditions import starting_value
from cupcap.symbolic import Expression, Lagrangian
from cupcap.symbolic.evaluation import require_finite, require_on
from cupcap.symbolic.expression import by_field
from cupcap.symbolic.lagrangian import require_lagrangian
from cupcap.symbolic.nodes import fields_of
from cupcap.symbolic.tables import Tables
from cupcap.topology import Complex


def solve(
    L: Lagrangian,
    M: Complex,
    *,
    given: Mapping[Any, Cochain] | None = None,
    fixed: Mapping[Any, Any] | None = None,
    guess: Mapping[Any, Any] | None = None,
) -> Solution:
    """An extremal of the action in every field that is not given.

    Args:
        given: the cochain of each source and medium.
        fixed: for a field, a cochain whose boundary values are held; or a pair (cochain, mask)
            for any faces; or a list of pairs. A number may stand for the cochain, and the name of
            a mesh's group for the mask. Every other face obeys its equation.
        guess: where to start; 0 by default. It decides among several extremals.

    Raises:
        ValueError: the sources cannot balance.
        ConvergenceError: no extremal was found.
    """
    # These bring in SciPy's solvers, which take long to import.
    from cupcap.solvers.static.newton import find_extremal
    from cupcap.solvers.static.problem import Problem

    density = require_lagrangian(L)._density
    if not isinstance(M, Complex):
        raise TypeError(f"M must be a grid or a mesh, not {type(M).__name__}")
    sources, held, guesses = (
        by_field({} if entries is None else entries, name)
        for name, entries in (("given", given), ("fixed", fixed), ("guess", guess))
    )
    for field in (*sources, *held, *guesses):
        L._own(Expression(field))
        if field in sources and (field in held or field in guesses):
            raise ValueError(f"{field.detail} is given, so it cannot be fixed or guessed as well")
    values, free = {}, {}
    for field in fields_of(density):
        if field in sources:
            value = require_on(M, field, sources[field], "the given value")
            require_finite(field, value, "the given value")
            values[field] = Cochain(M, value.degree, value.values.copy())
        else:
            values[field], free[field] = starting_value(
                field, M, guesses.get(field), held.get(field)
            )
    if not free:
        raise ValueError("there is nothing to solve for: every field of the Lagrangian is given")

    problem = Problem(density, free, Tables(M))
    try:
        start = problem.at(values)
    except ValueError as error:
        raise ValueError(
            f"the equations are not defined at the guess (0 by default): {error}"
        ) from error
    return Solution(L, find_extremal(problem, start).values, tuple(free), free)
