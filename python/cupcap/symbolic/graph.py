"""Traversals of a graph with shared nodes. They use no recursion, so depth is no limit."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any, TypeVar

Vertex = TypeVar("Vertex")
Result = TypeVar("Result")

_operands: Callable[[Any], Any] = attrgetter("operands")


def walk(
    roots: Iterable[Vertex], below: Callable[[Vertex], Sequence[Vertex]] = _operands
) -> list[Vertex]:
    """Each node once, after the nodes `below` it, from left to right."""
    order: list[Vertex] = []
    seen: set[Vertex] = set()
    path: list[Vertex] = []
    remaining = [iter(roots)]
    while remaining:
        for node in remaining[-1]:
            if node not in seen:
                seen.add(node)
                if lower := below(node):
                    path.append(node)
                    remaining.append(iter(lower))
                    break
                order.append(node)
        else:
            remaining.pop()
            if path:
                order.append(path.pop())
    return order


def fold(
    root: Vertex,
    visit: Callable[[Vertex, list[Result]], Result],
    below: Callable[[Vertex], Sequence[Vertex]] = _operands,
) -> Result:
    """Visits each node with the results `below` it, and drops a result after its last use."""
    order = walk([root], below)
    uses = Counter(x for node in order for x in below(node))
    results: dict[Vertex, Result] = {}
    for node in order:
        results[node] = visit(node, [results[x] for x in below(node)])
        for x in below(node):
            uses[x] -= 1
            if not uses[x]:
                del results[x]
    return results[root]
