"""The public way to a VTK file."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from cupcap.algebra import Cochain
from cupcap.io.atomic import replacing
from cupcap.io.paraview.frames import Named, dataset_of, named, write_frame
from cupcap.io.paraview.series import levels, listed, write_series
from cupcap.io.paths import FilePath, file_name, suffix_of

Values = Cochain | Mapping[Any, Cochain]


def write_vtk(path: FilePath, values: Values | Iterable[tuple[float, Values]]) -> None:
    """Writes a cochain, a dict of them by name or field, or a Solution, for ParaView.

    `path` ends in .vti for a grid and in .vtu for a mesh. A 0-cochain goes on the points. Any other
    becomes a density or a vector in each cell, so that this undoes `sample` for a constant form.

    If it ends in .pvd, `values` is a time series: an iterable of pairs (time, values), each of
    which is written as it comes, or values on a grid whose axis 0 is time, as `run.record` gives.
    """
    target = Path(file_name(path))
    if suffix_of(target) != ".pvd":
        _write_file(target, named(values))
    elif isinstance(values, Iterable) and not isinstance(values, Mapping):
        write_series(target, listed(values))
    else:
        write_series(target, levels(named(values)))


def _write_file(target: Path, cochains: Named) -> None:
    dataset = dataset_of(cochains[0][1].complex)
    if suffix_of(target) != dataset.geometry.suffix:
        raise ValueError(
            f"path must end in {dataset.geometry.suffix} for values on {dataset.complex}, or in "
            f".pvd for a time series, but it is {target}"
        )
    with replacing(target) as draft:
        write_frame(draft, dataset, cochains)
