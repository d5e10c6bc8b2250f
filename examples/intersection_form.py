"""The intersection forms of two 4-manifolds, from the cup product.

The intersection form pairs two classes of degree 2 by integrating their cup product. On the
projective plane CP² it is definite. On S² × S² each sphere misses a copy of itself and meets the
other once, so the signature is 0.
"""

import itertools

import numpy as np

import cupcap as cc


def projective_plane():
    """Kühnel's CP² on 9 vertices, in three rows of three.

    Its 36 facets are the orbits of two facets under a group of order 54.
    """
    generators = [
        [3, 4, 5, 6, 7, 8, 0, 1, 2],
        [0, 1, 2, 4, 5, 3, 8, 6, 7],
        [0, 2, 1, 3, 5, 4, 6, 8, 7],
    ]
    facets, new = set(), {frozenset([0, 1, 2, 3, 4]), frozenset([0, 1, 3, 4, 8])}
    while new:
        facets |= new
        new = {frozenset(g[v] for v in facet) for facet in new for g in generators} - facets
    return cc.SimplicialComplex([sorted(facet) for facet in facets])


def product_of_spheres():
    """Each product of two triangles is cut into the six staircases across it."""
    sphere = list(itertools.combinations(range(4), 3))
    facets = []
    for a, b in itertools.product(sphere, sphere):
        for steps in set(itertools.permutations([0, 0, 1, 1])):
            facets.append([4 * a[n - sum(steps[:n])] + b[sum(steps[:n])] for n in range(5)])
    return cc.SimplicialComplex(facets)


def intersection_form(M):
    # The fundamental cycle is ±1 on every facet: the part of a top class that has no boundary.
    (top,) = cc.cohomology_basis(M, 4)
    fundamental = cc.Cochain(M, 4, np.sign(cc.hodge_decomposition(top).harmonic.values))
    basis = cc.cohomology_basis(M, 2)
    return np.array([[cc.pairing(cc.cup(a, b), fundamental) for a in basis] for b in basis])


signatures = {}
for name, M in {"CP2": projective_plane(), "S2 x S2": product_of_spheres()}.items():
    form = intersection_form(M)
    signatures[name] = int(abs(np.sign(np.linalg.eigvalsh(form)).sum()))
    print(f"{name}: Betti numbers {cc.betti_numbers(M)}, signature {signatures[name]}\n{form}")
    assert round(abs(np.linalg.det(form))) == 1, "Poincaré duality"

assert signatures == {"CP2": 1, "S2 x S2": 0}
