"""The capacitance of a coaxial cable, from a Gmsh mesh with named electrodes."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import cupcap as cc
from cupcap import cap, sharp
from cupcap import coboundary as d

INNER, OUTER, RINGS, SPOKES = 1.0, 3.0, 24, 96


def write_annulus(path: Path) -> None:
    """What Gmsh saves, in format 2.2, for an annulus with two physical curves."""
    radius, angle = np.meshgrid(
        np.geomspace(INNER, OUTER, RINGS), 2 * np.pi * np.arange(SPOKES) / SPOKES, indexing="ij"
    )
    points = np.column_stack([(radius * f(angle)).ravel() for f in (np.cos, np.sin)])
    here = 1 + np.arange(RINGS * SPOKES).reshape(RINGS, SPOKES)
    beside = np.roll(here, -1, axis=1)
    blocks = [  # the type of element, its physical group, and its corners
        (1, 1, [here[0], beside[0]]),
        (1, 2, [here[-1], beside[-1]]),
        (2, 3, [here[:-1], here[1:], beside[1:]]),
        (2, 3, [here[:-1], beside[1:], beside[:-1]]),
    ]
    nodes = [f"{x} {y} 0" for x, y in points]
    elements = [
        f"{kind} 2 {group} {group} {' '.join(map(str, cell))}"
        for kind, group, corners in blocks
        for cell in zip(*map(np.ravel, corners), strict=True)
    ]
    text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
    text += '$PhysicalNames\n3\n1 1 "core"\n1 2 "shield"\n2 3 "dielectric"\n$EndPhysicalNames\n'
    for name, rows in (("Nodes", nodes), ("Elements", elements)):
        body = "".join(f"{i} {row}\n" for i, row in enumerate(rows, 1))
        text += f"${name}\n{len(rows)}\n{body}$End{name}\n"
    path.write_text(text)


with TemporaryDirectory() as folder:
    write_annulus(Path(folder, "coax.msh"))
    M = cc.read_mesh(Path(folder, "coax.msh"))

phi = cc.Field("phi")
L = cc.Lagrangian(0.5 * cap(sharp(d(phi)), d(phi)))
solution = cc.solve(L, M, fixed={phi: [(1, "core"), (0, "shield")]})
print(solution.check())

# On an electrode the equation does not hold, and what is left of it is the charge.
charge = L.euler_lagrange(phi).evaluate(solution).values[M.mask("core")].sum()
expected = 2 * np.pi / np.log(OUTER / INNER)
print(f"capacitance per unit length: {charge:.4f}, against {expected:.4f} in closed form")
assert solution.check().ok
assert abs(charge / expected - 1) < 1e-3
