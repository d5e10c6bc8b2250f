"""Saving and loading cochains and solutions."""

import os

from cupcap.algebra import Cochain
from cupcap.solvers.solution import Solution


def save(path: str | os.PathLike[str], value: Cochain | Solution) -> None:
    """Writes a cochain or a solution, with its complex, to an HDF5 file.

    An earlier file at `path` stays as it is until the new one is whole.
    """
    # These bring in h5py, which takes long to import.
    from cupcap.io.hdf5 import cochains, complexes, container
    from cupcap.solvers.solution_file import write_solution

    if not isinstance(value, Cochain | Solution):
        hint = "; a run is saved by run.save(path)" if hasattr(value, "advance") else ""
        raise TypeError(
            f"save(path, value) takes a Cochain or a Solution, not {type(value).__name__}{hint}"
        )
    with container.writing(path, "cochain" if isinstance(value, Cochain) else "solution") as root:
        complexes.write_complex(root, "complex", value.complex)
        if isinstance(value, Cochain):
            cochains.write_cochain(root, "cochain", value)
        else:
            write_solution(root, value)


def load(path: str | os.PathLike[str]) -> Cochain | Solution:
    """What `save` wrote. A damaged file raises ValueError."""
    from cupcap.io.hdf5 import cochains, complexes, container
    from cupcap.solvers.solution_file import read_solution

    with container.reading(path, None) as root:
        match container.kind_in(root):
            case "cochain":
                M = complexes.read_complex(root, "complex")
                return cochains.read_cochain(root, "cochain", M)
            case "solution":
                return read_solution(root, complexes.read_complex(root, "complex"))
            case "run":
                raise ValueError("it holds a run; use Evolution.load")
            case kind:
                raise ValueError(f"it holds a {kind}, which this release does not know")
