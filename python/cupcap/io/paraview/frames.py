"""From named cochains to the real scalars and vectors of one VTK file."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from cupcap.algebra import Cochain
from cupcap.algebra.values import Array, in_precision
from cupcap.io.paraview.image import Image
from cupcap.io.paraview.markup import require_text, write_dataset
from cupcap.io.paraview.unstructured import Unstructured
from cupcap.symbolic import Field, GaugeField
from cupcap.topology import Complex, Grid, Mesh

Named = list[tuple[str, Cochain]]
Dataset = Image | Unstructured


def named(values: object) -> Named:
    """A user's cochain or dict, checked. A gauge field U becomes its connection, U − 1."""
    if isinstance(values, Cochain):
        values = {"values": values}
    if not isinstance(values, Mapping):
        raise TypeError(
            f"values must be a cochain, a dict of them or a Solution, not {type(values).__name__}; "
            "pairs (time, values) go in a .pvd file"
        )
    if not values:
        raise ValueError("values is empty; give at least one cochain")
    result: Named = []
    for key, a in values.items():
        if not isinstance(key, str | Field):
            raise TypeError(f"each key of values must be a name or a Field, not {key!r}")
        name = require_text(key if isinstance(key, str) else key.name, "a name")
        if not isinstance(a, Cochain):
            raise TypeError(f"the value of {name} must be a Cochain, not {type(a).__name__}")
        if result and a.complex != result[0][1].complex:
            raise ValueError(
                f"the values live on different complexes: {result[0][1].complex} and {a.complex}"
            )
        if not len(a.values):
            raise ValueError(f"{name} has degree {a.degree}, and {a.complex} has no such faces")
        if isinstance(key, GaugeField):
            a = a - key.group.identity(a.complex)._in_precision(a.values.dtype)
        result.append((name, a))
    return result


def dataset_of(M: Complex) -> Dataset:
    assert isinstance(M, Grid | Mesh)
    return Image(M) if isinstance(M, Grid) else Unstructured(M)


def write_frame(path: Path, dataset: Dataset, cochains: Named) -> None:
    on_points: dict[str, Array] = {}
    on_cells: dict[str, Array] = {}
    # Values that are not finite pass through: ParaView has a colour for them.
    with np.errstate(invalid="ignore"):
        for name, a in cochains:
            arrays = on_cells if a.degree else on_points
            for label, x in _real_parts(name, _physical(dataset, a), a._shape):
                if label in arrays:
                    raise ValueError(f"two arrays would have the name {label!r}; rename one")
                arrays[label] = _as_precise_as(a, x)
    write_dataset(path, dataset.geometry, on_points, on_cells)


def _physical(dataset: Dataset, a: Cochain) -> Array:
    """A scalar or a vector for each point or cell. The axes of a matrix come last."""
    if a.degree == 0:
        return dataset.on_points(a)
    components = dataset.on_cells(a)
    if a.degree == dataset.axes:
        return components[0]
    if a.degree == 2:
        xy, xz, yz = components
        return np.stack([yz, -xz, xy], axis=1)
    return np.stack([*components, np.zeros_like(components[0])][:3], axis=1)


def _real_parts(name: str, x: Array, shape: tuple[int, ...]) -> Iterator[tuple[str, Array]]:
    several = max(shape, default=1) > 1
    if several or np.iscomplexobj(x):
        yield f"{name}.abs", np.hypot.reduce(abs(x).reshape(len(x), -1), axis=1)
    for index in np.ndindex(shape):
        label, entry = f"{name}[{index[0]},{index[1]}]" if several else name, x[..., *index]
        if np.iscomplexobj(x):
            yield f"{label}.re", entry.real
            yield f"{label}.im", entry.imag
        else:
            yield label, entry


def _as_precise_as(a: Cochain, x: Array) -> Array:
    """Unless a density is too large for single precision."""
    with suppress(FloatingPointError), np.errstate(over="raise"):
        return in_precision(x, a.values.dtype)
    return x
