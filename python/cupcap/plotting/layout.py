"""Places in the plane for the nodes of a graph, with distances near those along its edges."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from cupcap.algebra.values import Array
from cupcap.networks.graph import adjacency, components

_PIVOTS, _MOST_RELAXED, _SWEEPS = 30, 500, 150


def layout(count: int, ends: Array) -> Array:
    """Edges are about 1 long. Components stand in rows, from the largest down."""
    labels = components(count, ends)
    order, sizes = np.argsort(labels, kind="stable"), np.bincount(labels)
    graph = adjacency(count, ends, np.ones(len(ends)))[order][:, order]
    spans = [slice(stop - size, stop) for size, stop in zip(sizes, sizes.cumsum(), strict=True)]
    spans.sort(key=lambda span: span.start - span.stop)
    pieces = [_connected(graph[span, span]) for span in spans]
    boxes = np.array([np.ptp(piece, axis=0) + 1 for piece in pieces])
    width = max(boxes[:, 0].max(), 1.3 * boxes.prod(axis=1).sum() ** 0.5)
    points, x, top, bottom = np.zeros((count, 2)), 0.0, 0.0, 0.0
    for span, piece, box in zip(spans, pieces, boxes, strict=True):
        if x + box[0] > width:
            x, top = 0.0, bottom
        points[order[span]] = piece - (piece[:, 0].min(), piece[:, 1].max()) + (x, top)
        x, bottom = x + box[0], min(bottom, top - box[1])
    return points


def _connected(graph: csr_array) -> Array:
    count = graph.shape[0]
    if count <= 2:
        return np.array([[0.0, 0], [1, 0]])[:count]
    points = _from_pivots(graph)
    points /= np.hypot(*np.subtract(*points[np.array(graph.nonzero())]).T).mean()
    # Nodes with the same neighbours would otherwise stay on one spot.
    points += np.random.default_rng(0).normal(0, 0.15, points.shape)
    if count <= _MOST_RELAXED:
        points = _relaxed(points, csgraph.shortest_path(graph, directed=False, unweighted=True))
    points -= points.mean(axis=0)
    return np.asarray(points @ np.linalg.svd(points, full_matrices=False)[2].T)


def _from_pivots(graph: csr_array) -> Array:
    """Classical scaling of the distances to a few nodes that are far from each other."""
    rows, nearest = [], np.full(graph.shape[0], np.inf)
    for _ in range(min(_PIVOTS, len(nearest))):
        pivot = int(nearest.argmax())
        rows.append(csgraph.dijkstra(graph, directed=False, unweighted=True, indices=[pivot])[0])
        nearest = np.minimum(nearest, rows[-1])
    squares = np.transpose(rows) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    vectors, strengths, _ = np.linalg.svd(squares, full_matrices=False)
    return np.asarray(vectors[:, :2] * strengths[:2] ** 0.5)


def _relaxed(points: Array, distances: Array) -> Array:
    """Stress majorisation: it lowers the sum of the squared relative errors of all distances."""
    np.fill_diagonal(distances, np.inf)
    weights = distances**-2.0
    # The constant removes the null space of translations.
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / len(points))
    for _ in range(_SWEEPS):
        z = points @ [1, 1j]
        pulls = 1 / (distances * np.maximum(np.abs(z[:, None] - z), 1e-9))
        points = inverse @ (pulls.sum(axis=1)[:, None] * points - pulls @ points)
    return points
