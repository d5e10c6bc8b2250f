"""Newton steps for links, whose Hessian is singular along the orbits of the gauge group."""

import numpy as np
from scipy import sparse

from cupcap.gauge import gauge_transform
from cupcap.solvers.static import links
from cupcap.solvers.static.hessian import Sparse, jacobian
from cupcap.solvers.static.linear import LinearSystem
from cupcap.solvers.static.problem import Point, Problem, Vector
from cupcap.solvers.static.watch import Watch
from cupcap.symbolic import Expression, Field
from cupcap.symbolic.components import real_components
from cupcap.symbolic.invariance import charged_fields
from cupcap.symbolic.nodes import Node
from cupcap.symbolic.probing import Probe

# The residual counts the many cancelling terms of a link's equation, so it is some ten times below
# the angle by which links are off. Damping by that angle keeps steps near the guess.
_DAMPING = 10
# With less, rounding error in the gradient would cause long steps in the flat directions.
_LEAST_DAMPING = 1e-10


class GaugeFixed:
    """The Hessian with a penalty on steps along a gauge orbit: a background Coulomb gauge.

    What is still flat, such as the holonomies of a torus or the part of the group that commutes
    with a current, is held by a damping that shrinks with the residual. Neither changes where the
    gradient vanishes.
    """

    def __init__(self, problem: Problem, point: Point) -> None:
        hessian = problem.hessian(point)
        stiffness = sparse.diags_array(_stiffness(problem, hessian))
        penalty = max(_DAMPING * point.residual, _LEAST_DAMPING) * stiffness
        for U in problem.groups:
            modes = gauge_modes(problem, point, U)
            forces = modes @ stiffness
            norms = forces.multiply(modes).sum(axis=1)
            penalty += forces.T @ sparse.diags_array(1 / np.where(norms > 0, norms, 1)) @ forces
        sign = -1.0 if hessian.diagonal().sum() < 0 else 1.0
        self._system = LinearSystem(Sparse(hessian + sign * penalty))

    def step(self, point: Point, tolerance: float, watch: Watch) -> Vector:
        noise = np.finfo(float).eps * point.sizes
        return self._system.solve(-point.gradient, noise, tolerance, watch)


def gauge_modes(problem: Problem, point: Point, U: Node) -> Sparse:
    """In rows: the gauge transformations at one vertex that change nothing fixed or given."""
    M, group = problem.tables.complex, problem.groups[U]
    charged = charged_fields(problem.density, U, Probe(min(max(M.dim, 1), 6), "euclidean"))
    if charged is None:
        return Sparse((0, problem.size))
    identity = group.identity(M, 0)
    seed = links.frames(group, identity)
    modes, disturbance = Sparse((seed.shape[1], problem.size)), np.zeros(seed.shape[1])
    for field in (f for f in point.values if f is U or f in charged):
        g = Field(f"g_{field.detail.name}", 0, U.type.shape, group._dtype)
        image = gauge_transform(Expression(field), g, charged.get(field, "adjoint"))._node
        values = {field: point.values[field], g._node: identity}
        change = Sparse(jacobian(image, values, {g._node: seed}, problem.tables).T)
        free = problem.free.get(field, np.zeros(len(values[field].values), bool))
        disturbance += abs(change) @ np.repeat(~free, real_components([field]))
        if field in problem.free:
            modes += change @ problem.tangent(field, point)
    return Sparse(modes[disturbance == 0])


def _stiffness(problem: Problem, hessian: Sparse) -> Vector:
    """A positive scale of the Hessian's diagonal, the same for all unknowns on a face."""
    result = np.abs(hessian.diagonal())
    for field, span in problem.spans.items():
        if span.stop > span.start:
            faces = result[span].reshape(-1, problem.width(field))
            faces[...] = np.maximum(faces.mean(axis=1, keepdims=True), 1e-3 * faces.mean())
    return np.where(result > 0, result, result.max() or 1.0)
