"""From a table to edges: two nodes on each line and, as a rule, a weight."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from cupcap.io.edges.layout import (
    WEIGHTS,
    header_and_body,
    named_column,
    usual_columns,
    usual_width,
)
from cupcap.io.edges.table import NUMBER, Row, count_numbers, read_table, without_empty_columns
from cupcap.io.paths import FilePath, file_name

Name = int | float | str

_THOUSANDS = re.compile(r"\+?[1-9]\d{0,2},\d{3}")


def read_edge_list(
    path: FilePath,
    weights: str,
    limits: tuple[float, float],
    columns: Sequence[int | str] | None,
    decimal: str | None,
    encoding: str | None,
) -> tuple[list[tuple[Name, Name]], list[float]]:
    """The edges and their weights, which lie within `limits`, or are 1 if there are none."""
    if weights not in tuple(WEIGHTS):
        raise ValueError(f"weights must be 'resistance' or 'conductance', not {weights!r}")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if columns is not None and (
        not isinstance(columns, list | tuple) or len(columns) not in (2, 3)
    ):
        raise ValueError(f"columns must be (from, to, weight) or (from, to), not {columns!r}")
    data = Path(file_name(path)).read_bytes()
    try:
        rows, delimiter = read_table(data, encoding)
        header, rows = header_and_body(rows if columns else without_empty_columns(rows))
        width = len(header) or usual_width(rows)
        if columns is None:
            chosen = usual_columns(header, rows[0].fields, width, weights)
        else:
            chosen = [named_column(key, header, width) for key in columns]
        rows = [_select(row, chosen, width) for row in rows]
        edges = [(_name(row.fields[0]), _name(row.fields[1])) for row in rows]
        if len(chosen) == 2:
            return edges, [1.0] * len(edges)
        decimal = decimal or _decimal_mark(rows, delimiter)
        return edges, [_weight(row, decimal, weights, limits) for row in rows]
    except ValueError as error:
        raise ValueError(f"cannot read the network {file_name(path)}: {error}") from None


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
    commas = [row for row in rows if "," in row.fields[2] and count_numbers(row.fields[2:])]
    if commas and delimiter != ";" and all(_THOUSANDS.fullmatch(r.fields[2]) for r in commas):
        raise ValueError(
            f"line {commas[0].line}: the comma in {commas[0].fields[2]!r} may mark decimals or "
            "thousands; give decimal=',' or remove the thousands separators"
        )
    return "," if commas else "."


def _weight(row: Row, decimal: str, what: str, limits: tuple[float, float]) -> float:
    text = row.fields[2]
    is_number = NUMBER.fullmatch(text) and ("." if decimal == "," else ",") not in text
    value = float(text.replace(",", ".")) if is_number else math.nan
    if not 0 < value < math.inf:
        raise ValueError(
            f"line {row.line}: the {what} must be a positive, finite number such as 1{decimal}5, "
            f"with no unit or thousands separator, not {text!r}"
        )
    low, high = limits
    if not low <= value <= high:
        raise ValueError(f"line {row.line}: the {what} must be {low:g} to {high:g}, not {text}")
    return value
