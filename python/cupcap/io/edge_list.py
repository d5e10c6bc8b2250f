"""Edge lists: two nodes on each line and, as a rule, a weight."""

import math
import os
import re
import sys
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from .text_table import NUMBER, Row, read_table, without_empty_columns

Name = int | float | str

_STARTS = {"from", "source", "src", "start", "tail", "fbus", "bus0", "u"}
_ENDS = {"to", "target", "dst", "destination", "end", "head", "tbus", "v"}
_WEIGHTS = {
    "resistance": {"resistance", "resistances", "ohm", "ohms", "ω", "r"},
    "conductance": {"conductance", "conductances", "siemens", "g"},
}
_LONGEST_TITLE = 20
_THOUSANDS = re.compile(r"\+?[1-9]\d{0,2},\d{3}")


def read_edge_list(
    path: str | os.PathLike[str],
    weights: str,
    columns: Sequence[int | str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> tuple[list[tuple[Name, Name]], list[float]]:
    """The edges and their weights, which are 1 where the file has two columns."""
    if weights not in tuple(_WEIGHTS):
        raise ValueError(f"weights must be 'resistance' or 'conductance', not {weights!r}")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if columns is not None and (
        not isinstance(columns, list | tuple) or len(columns) not in (2, 3)
    ):
        raise ValueError(f"columns must be (from, to, weight) or (from, to), not {columns!r}")
    try:
        rows, delimiter = read_table(Path(path).read_bytes(), encoding)
        header, rows = _header_and_body(rows if columns else without_empty_columns(rows))
        width = len(header) or _usual_width(rows)
        if columns is None:
            chosen = _usual_columns(header, rows[0].fields, width, weights)
        else:
            chosen = [_column(key, header, width) for key in columns]
        rows = [_select(row, chosen, width) for row in rows]
        edges = [(_name(row.fields[0]), _name(row.fields[1])) for row in rows]
        if len(chosen) == 2:
            return edges, [1.0] * len(edges)
        decimal = decimal or _decimal_mark(rows, delimiter)
        return edges, [_weight(row, decimal, weights) for row in rows]
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _header_and_body(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Split off what stands above the edges. An edge with a mistake in it is not a header."""
    if not rows or (width := _usual_width(rows)) < 2:
        raise ValueError("found no edges; each line needs two nodes and may have a weight")
    for i, (_, fields) in enumerate(rows[: min(_LONGEST_TITLE, len(rows) - 1)]):
        names_ends = _titled(fields, _STARTS) and _titled(fields, _ENDS)
        names_weight = len(fields) > 2 and _titled(fields, set().union(*_WEIGHTS.values()))
        if names_ends and names_weight and not _numbers(fields):
            return fields, rows[i + 1 :]
        if len(fields) >= width and _numbers(fields[:2]) == 2:
            break
        if names_ends and not _numbers(fields) and (width > 2 or i == 0):
            return fields, rows[i + 1 :]
    numbered = width > 2 or all(_numbers(row.fields) for row in rows[len(rows) // 2 :])
    start = next((i for i, row in enumerate(rows) if _is_edge(row.fields, width, numbered)), None)
    if start is None:
        raise ValueError(f"line {rows[-1].line}: expected two nodes and a number, as in 'a,b,1.5'")
    nodes = {field for row in rows[start:] for field in row.fields[:2]}
    for i, (_, fields) in enumerate(rows[:start]):
        names_weight = _titled(fields[2:], {"weight"}.union(*_WEIGHTS.values()))
        has_nodes = _numbers(fields[:2]) == 2 or nodes.intersection(fields[:2])
        if len(fields) > 1 and has_nodes and not names_weight:
            return [], rows[i:]
    above = rows[start - 1].fields if start else []
    return above if len(above) == width or width < len(above) == _widest(
        rows[start:]
    ) else [], rows[start:]


def _is_edge(fields: list[str], width: int, numbered: bool) -> bool:
    if width == 2:
        return len(fields) == 2 and (not numbered or _numbers(fields) > 0)
    return len(fields) > 2 and _numbers(fields) > 0


def _numbers(fields: list[str]) -> int:
    return sum(NUMBER.fullmatch(field) is not None for field in fields)


def _usual_width(rows: list[Row]) -> int:
    counts = Counter(len(row.fields) for row in rows)
    return max(counts, key=lambda width: (counts[width], width))


def _widest(rows: list[Row]) -> int:
    return max(len(row.fields) for row in rows)


def _titled(header: list[str], words: set[str]) -> list[int]:
    """The columns whose title has one of the words."""
    titles = (re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower() for title in header)
    return [i for i, title in enumerate(titles) if words & set(re.findall(r"[^\W_]+", title))]


def _usual_columns(header: list[str], first: list[str], width: int, weights: str) -> list[int]:
    ends = _titled(header, _STARTS) + _titled(header, _ENDS)
    named_ends = len(set(ends)) == len(ends) == 2
    rest = [i for i in range(width) if not (named_ends and i in ends)]
    weight = [i for i in _titled(header, _WEIGHTS[weights]) if i in rest]
    weight = weight or _titled(header, {"weight"})
    if width == 2:
        if weight:
            raise ValueError(f"the columns are {header}, but an edge needs two nodes")
        return ends if named_ends else [0, 1]
    numeric = [i for i in rest if named_ends and header[i] and _numbers(first[i : i + 1])]
    candidates = weight or numeric
    if width == 3 or (named_ends and len(candidates) == 1):
        column = (candidates or rest)[-1]
        (other,) = set(_WEIGHTS) - {weights}
        if not weight and column in _titled(header, _WEIGHTS[other]):
            raise ValueError(
                f"the weights are titled {header[column]!r}, but weights={weights!r}; give "
                f"weights={other!r}, or columns= to overrule the header"
            )
        return [*(ends if named_ends else sorted({0, 1, 2} - {column})), column]
    raise ValueError(
        f"cannot tell which of the {width} columns{f' {header}' if header else ''} hold the nodes "
        f"and the {weights}; give columns=(from, to, weight), as titles or as numbers from 0"
    )


def _column(key: int | str, header: list[str], width: int) -> int:
    if isinstance(key, str) and header.count(key) == 1:
        return header.index(key)
    if key in range(width):
        return int(key)
    titles = f" or titles from {header}" if header else ""
    raise ValueError(f"columns must hold numbers from 0 to {width - 1}{titles}, not {key!r}")


def _select(row: Row, chosen: list[int], width: int) -> Row:
    line, fields = row
    if len(fields) > width:
        raise ValueError(f"line {line}: expected {width} fields, but found {len(fields)}: {fields}")
    for column, what in zip(chosen, ("first node", "second node", "weight"), strict=False):
        if column >= len(fields) or not fields[column]:
            raise ValueError(f"line {line}: the {what} is missing from {fields}")
    return Row(line, [fields[column] for column in chosen])


def _name(text: str) -> Name:
    """A number by its value, with every digit of a long integer kept; else the text."""
    if not NUMBER.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
        return text
    if abs(value) >= 2**53:
        return int(Decimal(text.replace(",", ".")))
    return int(value) if value.is_integer() else value


def _decimal_mark(rows: list[Row], delimiter: str) -> str:
    commas = [row for row in rows if "," in row.fields[2] and _numbers(row.fields[2:])]
    if commas and delimiter != ";" and all(_THOUSANDS.fullmatch(r.fields[2]) for r in commas):
        raise ValueError(
            f"line {commas[0].line}: the comma in {commas[0].fields[2]!r} may mark decimals or "
            "thousands; give decimal=',' or remove the thousands separators"
        )
    return "," if commas else "."


def _weight(row: Row, decimal: str, what: str) -> float:
    text = row.fields[2]
    is_number = NUMBER.fullmatch(text) and ("." if decimal == "," else ",") not in text
    value = float(text.replace(",", ".")) if is_number else math.nan
    if not sys.float_info.min <= value < math.inf:
        raise ValueError(
            f"line {row.line}: the {what} must be a positive, finite number such as 1{decimal}5, "
            f"with no unit or thousands separator, not {text!r}"
        )
    return value
