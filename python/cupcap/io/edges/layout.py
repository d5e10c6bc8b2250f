"""Where the edges of a table begin, and which of its columns hold them."""

import re
from collections import Counter

from cupcap.io.edges.table import Row, count_numbers

_STARTS = {"from", "source", "src", "start", "tail", "fbus", "bus0", "u"}
_ENDS = {"to", "target", "dst", "destination", "end", "head", "tbus", "v"}
WEIGHTS = {
    "resistance": {"resistance", "resistances", "ohm", "ohms", "ω", "r"},
    "conductance": {"conductance", "conductances", "siemens", "g"},
}
_LONGEST_TITLE = 20


def header_and_body(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Split off what stands above the edges. An edge with a mistake in it is not a header."""
    if not rows or (width := usual_width(rows)) < 2:
        raise ValueError("found no edges; each line needs two nodes and may have a weight")
    for i, (_, fields) in enumerate(rows[: min(_LONGEST_TITLE, len(rows) - 1)]):
        names_ends = _titled(fields, _STARTS) and _titled(fields, _ENDS)
        names_weight = len(fields) > 2 and _titled(fields, set().union(*WEIGHTS.values()))
        if names_ends and names_weight and not count_numbers(fields):
            return fields, rows[i + 1 :]
        if len(fields) >= width and count_numbers(fields[:2]) == 2:
            break
        if names_ends and not count_numbers(fields) and (width > 2 or i == 0):
            return fields, rows[i + 1 :]
    numbered = width > 2 or all(count_numbers(row.fields) for row in rows[len(rows) // 2 :])
    start = next((i for i, row in enumerate(rows) if _is_edge(row.fields, width, numbered)), None)
    if start is None:
        raise ValueError(f"line {rows[-1].line}: expected two nodes and a number, as in 'a,b,1.5'")
    nodes = {field for row in rows[start:] for field in row.fields[:2]}
    for i, (_, fields) in enumerate(rows[:start]):
        names_weight = _titled(fields[2:], {"weight"}.union(*WEIGHTS.values()))
        has_nodes = count_numbers(fields[:2]) == 2 or nodes.intersection(fields[:2])
        if len(fields) > 1 and has_nodes and not names_weight:
            return [], rows[i:]
    above = rows[start - 1].fields if start else []
    widest = max(len(row.fields) for row in rows[start:])
    is_header = len(above) == width or width < len(above) == widest
    return above if is_header else [], rows[start:]


def _is_edge(fields: list[str], width: int, numbered: bool) -> bool:
    if width == 2:
        return len(fields) == 2 and (not numbered or count_numbers(fields) > 0)
    return len(fields) > 2 and count_numbers(fields) > 0


def usual_width(rows: list[Row]) -> int:
    counts = Counter(len(row.fields) for row in rows)
    return max(counts, key=lambda width: (counts[width], width))


def _titled(header: list[str], words: set[str]) -> list[int]:
    """The columns whose title has one of the words."""
    titles = (re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower() for title in header)
    return [i for i, title in enumerate(titles) if words & set(re.findall(r"[^\W_]+", title))]


def usual_columns(header: list[str], first: list[str], width: int, weights: str) -> list[int]:
    ends = _titled(header, _STARTS) + _titled(header, _ENDS)
    named_ends = len(set(ends)) == len(ends) == 2
    rest = [i for i in range(width) if not (named_ends and i in ends)]
    weight = [i for i in _titled(header, WEIGHTS[weights]) if i in rest]
    weight = weight or _titled(header, {"weight"})
    if width == 2:
        if weight:
            raise ValueError(f"the columns are {header}, but an edge needs two nodes")
        return ends if named_ends else [0, 1]
    numeric = [i for i in rest if named_ends and header[i] and count_numbers(first[i : i + 1])]
    candidates = weight or numeric
    if width == 3 or (named_ends and len(candidates) == 1):
        column = (candidates or rest)[-1]
        (other,) = set(WEIGHTS) - {weights}
        if not weight and column in _titled(header, WEIGHTS[other]):
            raise ValueError(
                f"the weights are titled {header[column]!r}, but weights={weights!r}; give "
                f"weights={other!r}, or columns= to overrule the header"
            )
        return [*(ends if named_ends else sorted({0, 1, 2} - {column})), column]
    raise ValueError(
        f"cannot tell which of the {width} columns{f' {header}' if header else ''} hold the nodes "
        f"and the {weights}; give columns=(from, to, weight), as titles or as numbers from 0"
    )


def named_column(key: int | str, header: list[str], width: int) -> int:
    if isinstance(key, str) and header.count(key) == 1:
        return header.index(key)
    if key in range(width):
        return int(key)
    titles = f" or titles from {header}" if header else ""
    raise ValueError(f"columns must hold numbers from 0 to {width - 1}{titles}, not {key!r}")
