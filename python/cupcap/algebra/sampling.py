"""From a differential form to the cochain of its integrals."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from cupcap.algebra.cochain import Cochain
from cupcap.algebra.constructors import zeros
from cupcap.algebra.requirements import axis_set, require_grid
from cupcap.algebra.shapes import Shape
from cupcap.algebra.values import Array, numeric
from cupcap.topology import Complex, Grid, Mesh
from cupcap.topology.arguments import integer
from cupcap.topology.grid import Axes

_POINTS = 3


def sample(
    M: Complex,
    k: int,
    form: Callable[..., Any] | Mapping[Axes, Any] | complex,
    *,
    shape: Iterable[int] = (),
    points: int = _POINTS,
    dtype: DTypeLike = float,
) -> Cochain:
    """The integrals of a k-form over the k-faces; for k = 0, its values at the vertices.

    `form` is a function of the coordinate arrays that returns one component for each set of k axes,
    in the order of the blocks, or just the component if there is one such set. Or it is a dict
    {axes: function or number}, where sets left out are 0. These give the same 1-form x dy − y dx:

        sample(M, 1, lambda x, y: (-y, x))
        sample(M, 1, {(0,): lambda x, y: -y, (1,): lambda x, y: x})

    For matrices give their `shape`; components then have those two axes last. Gauss's rule with
    `points` nodes along each axis of a face is exact for polynomials of degree below 2·points.
    The integrals are taken in double precision and rounded to that of `dtype`. They are complex if
    `dtype` or the form is.

    On a mesh the axes are those of its points: on a surface in space, a 2-form has 3 components.
    """
    if integer(points, "points") < 1:
        raise ValueError(f"points must be at least 1, not {points}")
    result = zeros(M, k, shape, dtype)
    if isinstance(M, Mesh):
        return _sample_mesh(M, form, result, points)._in_precision(dtype)
    grid = require_grid(M, "sample")
    for axes, component in _components(grid.dim, k, form, grid.dim).items():
        whole = tuple(slice(0, n) for n in grid._block_shape(axes))
        integrals = _integrate(grid, axes, whole, component, result._shape, points, "form")
        if np.iscomplexobj(integrals) and not np.iscomplexobj(result.values):
            result = result * (1 + 0j)
        result.block(axes)[...] = integrals
    return result


def sample_piece(
    grid: Grid, form: object, axes: Axes, piece: tuple[slice, ...], shape: Shape, name: str
) -> Array:
    """What `sample` gives for a box of the faces with these axes. Errors call the form `name`."""
    component = _components(grid.dim, len(axes), form, grid.dim, name).get(axes, 0)
    return _integrate(grid, axes, piece, component, shape, _POINTS, name)


def _sample_mesh(M: Mesh, form: object, zero: Cochain, points: int) -> Cochain:
    components = _components(M._require_points("sample").shape[1], zero.degree, form, 1)
    integrals = zero.values
    for node in M._nodes(zero.degree, points) if len(integrals) else ():
        # As on a grid, a form cannot change the coordinates that its next component gets.
        node.position.flags.writeable = False
        for axes, component in components.items():
            values = _evaluate(component, list(node.position), axes, zero._shape, "form")
            measure = np.reshape(node.weight * node.minor(axes), (-1, 1, 1) if zero._shape else -1)
            integrals = integrals + measure * values
    return zero._like(integrals)


def _components(
    dim: int, k: int, form: object, ndim: int, name: str = "form"
) -> dict[Axes, object]:
    """The form's component for each set of k axes. The coordinate arrays have `ndim` axes."""
    blocks = tuple(itertools.combinations(range(dim), k)) if k >= 0 else ()
    if isinstance(form, Mapping):
        return {axis_set(dim, k, axes): component for axes, component in form.items()}

    def component(index: int, *x: Array) -> object:
        found: Any = form(*x) if callable(form) else form
        listed = isinstance(found, tuple | list)
        if len(blocks) == 1:
            return found[0] if listed and len(found) == 1 else found
        stacked = isinstance(found, np.ndarray) and found.ndim > (ndim if callable(form) else 0)
        if not (listed or stacked) or len(found) != len(blocks):
            raise ValueError(f"{name} must give {len(blocks)} components, for the axes {blocks}")
        return found[index]

    return {axes: partial(component, index) for index, axes in enumerate(blocks)}


def _integrate(
    grid: Grid,
    axes: Axes,
    piece: tuple[slice, ...],
    component: object,
    shape: Shape,
    points: int,
    name: str,
) -> Array:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    rule = list(zip((nodes + 1) / 2, weights / 2, strict=True))
    volume = math.prod(grid.spacing[axis] for axis in axes)
    bases = np.ix_(*(np.arange(x.start, x.stop) for x in piece))
    block = tuple(x.size for x in bases)
    integrals = np.zeros(block + shape)
    for choice in itertools.product(rule, repeat=len(axes)):
        inside = {axis: node for axis, (node, _) in zip(axes, choice, strict=True)}
        x = [
            np.broadcast_to((base + inside.get(axis, 0)) * grid.spacing[axis], block)
            for axis, base in enumerate(bases)
        ]
        values = _evaluate(component, x, axes, shape, name)
        integrals = integrals + np.float64(volume * math.prod(w for _, w in choice)) * values
    return integrals


def _evaluate(component: object, x: list[Array], axes: Axes, shape: Shape, form: str) -> Array:
    name = f"the component of {form} for the axes {axes}"
    values = numeric(component(*x) if callable(component) else component, name)
    if values.shape not in (shape, x[0].shape + shape) and (values.ndim or values != 0):
        raise ValueError(
            f"{name} has shape {values.shape}, but must have {x[0].shape + shape} or be a constant "
            f"of shape {shape}; give shape=(p, q) for matrix values"
        )
    if not np.isfinite(values).all():
        where = np.argwhere(~np.isfinite(np.broadcast_to(values, x[0].shape + shape)))[0]
        point = tuple(float(coordinate[tuple(where[: len(x)])]) for coordinate in x)
        raise ValueError(f"{name} must be finite, but is not at {point}")
    return values.astype(np.result_type(values, np.float64), copy=False)
