"""Newton's method, judged on the true residual. For a quadratic action it is refinement."""

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse

from cupcap.laws.report import TOLERANCES
from cupcap.solvers.errors import ConvergenceError
from cupcap.solvers.progress import Progress
from cupcap.solvers.static.freedom import Freedom, ImbalanceError
from cupcap.solvers.static.gauge_fixing import GaugeFixed
from cupcap.solvers.static.hessian import Sparse
from cupcap.solvers.static.krylov import MatrixFree, UnsuitedError
from cupcap.solvers.static.linear import LinearSystem
from cupcap.solvers.static.problem import Point, Problem, Vector
from cupcap.solvers.static.scalar import ScalarProblem
from cupcap.solvers.static.watch import Watch
from cupcap.stencil.precision import Precision

# It aims at the first residual, and settles for the second if rounding stops it. That leaves room
# under the report's 1e-10 for the laws that follow from the equations.
_GOAL, _ACCEPTABLE = 1e-13, 1e-11
_LAST_CHANCE = TOLERANCES[Precision.DOUBLE]
# Sources in single precision balance no better than this.
_ACCEPTABLE_IN_SINGLE = 1e-6
_MOST_STEPS = 200
_HALVINGS = 8
_EPSILON = float(np.finfo(float).eps)


class _Linearised:
    def __init__(self, problem: Problem, point: Point) -> None:
        self._rounding = problem.precision.epsilon
        self._freedom = Freedom(problem, problem.hessian(point))
        self._system = LinearSystem(self._freedom.fixed_hessian())

    def step(self, point: Point, tolerance: float, watch: Watch) -> Vector:
        self._freedom.require_balance(point.gradient, point.sizes)
        right = self._freedom.without_constants(-point.gradient)
        if not right.any():
            return right
        step = self._system.solve(right, self._rounding * point.sizes, tolerance, watch)
        return self._freedom.without_constants(step)


class _MatrixLast:
    """Assembles the Hessian only once a step without it has failed."""

    def __init__(self, problem: ScalarProblem) -> None:
        self._problem = problem
        self._model: MatrixFree | _Linearised | None = None

    def step(self, point: Point, tolerance: float, watch: Watch) -> Vector:
        try:
            self._model = self._model or MatrixFree(self._problem, point)
            return self._model.step(point, tolerance, watch)
        except UnsuitedError:
            self._model = _Linearised(self._problem, point)
            return self._model.step(point, tolerance, watch)


_Model = _Linearised | _MatrixLast | GaugeFixed
_Test = Callable[[Point], bool]


def find_extremal(problem: Problem, start: Point, progress: Progress, obeys_laws: _Test) -> Point:
    watch = Watch(progress, start.residual, _GOAL)
    point = _converged(problem, start, watch, obeys_laws)
    watch.finish()
    return point


def _converged(problem: Problem, start: Point, watch: Watch, obeys_laws: _Test) -> Point:
    point, best = start, start.residual
    acceptable = problem.precision.choose(_ACCEPTABLE, _ACCEPTABLE_IN_SINGLE)
    model: _Model | None = None
    for _ in range(_MOST_STEPS):
        point = _without_remnants(problem, point, start)
        best = min(best, point.residual)
        if point.residual <= _GOAL:
            return (
                _polished(problem, point, model, watch) if isinstance(model, GaugeFixed) else point
            )
        watch.stand_at(point.residual)
        if problem.groups:
            model = GaugeFixed(problem, point)
        elif model is None or not problem.is_linear:
            model = (
                _MatrixLast(problem)
                if isinstance(problem, ScalarProblem)
                else _Linearised(problem, point)
            )
        closer = _newton_step(problem, point, model, watch)
        if closer is None and point.residual > acceptable and not problem.is_linear:
            closer = _descend(problem, point, watch)
        if closer is None:
            break
        point = closer
    # A nearly free mode, such as the place of a soliton, may leave a force that no step removes.
    if point.residual <= acceptable or (point.residual < _LAST_CHANCE and obeys_laws(point)):
        return point
    raise ConvergenceError(
        f"solve did not converge: the residual of the equations stopped at {best:.1e}. The "
        "problem may have no extremal, or may need a guess nearer to one",
        best,
    )


def _polished(problem: Problem, point: Point, model: GaugeFixed, watch: Watch) -> Point:
    """Goes on to rounding: links have size 1, but a current's law is relative to the current."""
    while point.residual > _EPSILON / 10:
        closer = _newton_step(problem, point, model, watch)
        if closer is None or closer.residual > point.residual / 2:
            break
        point = closer
    return point


def _length(point: Point) -> float:
    return float(linalg.norm(point.gradient, check_finite=False))  # BLAS avoids overflow.


def _try(problem: Problem, point: Point, step: Vector) -> Point | None:
    try:
        return problem.moved(point, step)
    except ValueError:  # The step left the domain of a function.
        return None


def _newton_step(problem: Problem, point: Point, model: _Model, watch: Watch) -> Point | None:
    """Backtracks until the gradient is shorter."""
    needed = _GOAL / point.residual if problem.is_linear else point.residual / 100
    try:
        step = model.step(point, float(np.clip(needed / 2, 1e-11, 1e-3)), watch)
    except ImbalanceError:
        if problem.is_linear:
            raise
        return None
    watch.iterated()
    for share in 0.5 ** np.arange(1 if problem.is_linear else _HALVINGS):
        trial = _try(problem, point, share * step)
        if trial and _length(trial) < (1 - share / 4) * _length(point):
            return trial
    return None


def _descend(problem: Problem, stuck: Point, watch: Watch) -> Point | None:
    """Lowers the action by damped steps, until the gradient is well below where Newton stuck.

    Newton sticks where the Hessian is singular, as between the wells of a potential.
    """
    point, damping, hessian = stuck, 0.1, problem.hessian(stuck)
    sign = -1.0 if hessian.diagonal().sum() < 0 else 1.0
    for _ in range(_MOST_STEPS):
        watch.iterated()
        rows = abs(hessian) @ np.ones(problem.size)
        shift = sparse.diags_array(sign * damping * np.where(rows > 0, rows, rows.max() or 1))
        try:
            system = LinearSystem(Sparse(hessian + shift))
            trial = problem.moved(point, system.solve(-point.gradient, 0 * rows, 1e-3, watch))
            is_lower = sign * problem.action(trial) < sign * problem.action(point)
        except ValueError:
            is_lower = False
        if not is_lower:
            damping *= 4
        elif _length(trial) < _length(stuck) / 10:
            return trial
        else:
            point, damping, hessian = trial, damping / 3, problem.hessian(trial)
        if not 1e-12 < damping < 1e30:
            break
    return None


def _without_remnants(problem: Problem, point: Point, start: Point) -> Point:
    """Sets to 0 the fields that have all but vanished: a relative residual never gets there."""
    step = np.zeros(problem.size)
    for field, span in problem.spans.items():
        now, before = (x.values[field].values[problem.free[field]] for x in (point, start))
        # Links are never small, so they are left alone.
        if 0 < np.abs(now).max(initial=0) < 1e-12 * np.abs(before).max(initial=0):
            step[span] = -now.ravel().view(float)
    trial = _try(problem, point, step) if step.any() else None
    return trial if trial and trial.residual < point.residual else point
