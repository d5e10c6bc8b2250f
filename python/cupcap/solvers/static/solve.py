"""Finding an extremal of a Lagrangian on any complex."""

from collections.abc import Mapping
from typing import Any

from cupcap.algebra import Cochain
from cupcap.solvers.progress import Progress, wanted
from cupcap.solvers.solution import Solution
from cupcap.solvers.static.conditions import starting_values, wanted_precision
from cupcap.symbolic import Lagrangian
from cupcap.symbolic.expression import by_field
from cupcap.symbolic.lagrangian import require_lagrangian
from cupcap.symbolic.tables import Tables
from cupcap.topology import Complex


def solve(
    L: Lagrangian,
    M: Complex,
    *,
    given: Mapping[Any, Cochain] | None = None,
    fixed: Mapping[Any, Any] | None = None,
    guess: Mapping[Any, Any] | None = None,
    progress: bool | None = None,
) -> Solution:
    """An extremal of the action in every field that is not given.

    It is in single precision if those fields are declared so, or if all the cochains passed are.

    Args:
        given: the cochain of each source and medium.
        fixed: for a field, a cochain whose boundary values are held; or a pair (cochain, mask)
            for any faces; or a list of pairs. A number may stand for the cochain, and the name of
            a mesh's group for the mask. Every other face obeys its equation.
        guess: where to start; by default 0, and the identity for a gauge field. It decides among
            several extremals.
        progress: whether to show a bar; by default in a terminal or notebook, after two seconds.

    Raises:
        ValueError: the sources cannot balance.
        ConvergenceError: no extremal was found.
    """
    # These bring in SciPy's solvers, which take long to import.
    from cupcap.solvers.static.newton import find_extremal
    from cupcap.solvers.static.problem import Point, Problem
    from cupcap.solvers.static.scalar import ScalarProblem

    density = require_lagrangian(L)._density
    if not isinstance(M, Complex):
        raise TypeError(f"M must be a grid or a mesh, not {type(M).__name__}")
    bar = Progress("solve", 1, M.count(M.dim), wanted(progress))
    guesses = by_field({} if guess is None else guess, "guess")
    values, free = starting_values(L, M, given, fixed, guesses, "guess")
    precision = wanted_precision({f: values[f] for f in free}, given, fixed, guesses)
    tables = Tables(M)
    kind = ScalarProblem if ScalarProblem.suits(free, tables) else Problem
    problem = kind(density, free, tables, precision)
    try:
        start = problem.at(values)
    except ValueError as error:
        raise ValueError(
            f"the equations are not defined at the guess (0 by default): {error}"
        ) from error

    def solution(point: Point) -> Solution:
        found = {f: precision.convert(f, x) for f, x in point.values.items()}
        return Solution(L, found, tuple(free), free)

    with bar:
        return solution(find_extremal(problem, start, bar, lambda x: solution(x).check().ok))
