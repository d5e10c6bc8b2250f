"""From bytes to rows of fields: the encoding and the delimiter are found out."""

import csv
import re
import unicodedata
from typing import NamedTuple

from cupcap.io.text import wide_encoding

NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)

_ROWS_SAMPLED = 200


class Row(NamedTuple):
    line: int
    fields: list[str]


def read_table(data: bytes, encoding: str | None) -> tuple[list[Row], str]:
    """The rows that are neither empty nor comments, and their delimiter."""
    text = unicodedata.normalize("NFC", _decode(data, encoding))
    text = re.sub("[\ufeff\u200b\x1a]", "", text).replace("\xa0", " ")
    lines = [
        (number, line)
        for number, line in enumerate(re.split(r"(?<!\r)\r*\n|\r", text), 1)
        if line.strip() and not line.lstrip().startswith(("#", "%"))
    ]
    sample = lines[:_ROWS_SAMPLED]
    delimiter = max("\t;,| ", key=lambda candidate: _fit(sample, candidate))
    return [row for line in lines if (row := _split(*line, delimiter)).fields], delimiter


def count_numbers(fields: list[str]) -> int:
    return sum(NUMBER.fullmatch(field) is not None for field in fields)


def without_empty_columns(rows: list[Row]) -> list[Row]:
    used = {i for row in rows for i, field in enumerate(row.fields) if field}
    if used == set(range(len(used))):
        return rows
    return [Row(line, [x for i, x in enumerate(fields) if i in used]) for line, fields in rows]


def _decode(data: bytes, encoding: str | None) -> str:
    if known := encoding or wide_encoding(data):
        candidates = [known]
    elif 8 * data.count(0) > len(data):
        candidates = ["utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"]
    else:
        # A file that is partly UTF-8 is damaged, or in a code page that cannot be guessed.
        candidates = ["utf-8", "cp1252"] if data.decode(errors="ignore").isascii() else ["utf-8"]
    for candidate in candidates:
        try:
            text = data.decode(candidate)
        except UnicodeDecodeError as error:
            before = data[: error.start].decode(candidate, errors="ignore")
            continue
        except LookupError:
            raise ValueError(f"encoding must be a name like 'cp1251', not {encoding!r}") from None
        if not (control := re.search("[\0-\x08]", text)):
            return text
        before = text[: control.start()]
    line = before.count("\n") + 1
    raise ValueError(
        f"line {line} is not text in {' or '.join(candidates)}; save as CSV, or give encoding="
    )


def _fit(lines: list[tuple[int, str]], delimiter: str) -> tuple[int, int]:
    """How many lines split into three fields or more with a number, and how many split at all."""
    rows = [_split(*line, delimiter).fields for line in lines]
    if delimiter == " ":
        # Spaces occur inside names too, so they lose wherever another delimiter is in sight.
        if 2 * sum(_is_tabbed(line) for _, line in lines) > len(lines):
            return 0, 0
        rows = [r for r in rows if all(NUMBER.fullmatch(x) or not set(x) & set(",;|") for x in r)]
    weighted = sum(len(row) > 2 and any(map(NUMBER.fullmatch, row)) for row in rows)
    split = sum(len(row) > 1 for row in rows)
    # One line, such as a title with a year in it, does not outvote the rest.
    return weighted if 2 * weighted >= split else 0, split


def _is_tabbed(line: str) -> bool:
    """Whether tabs alone divide the line, rather than any white space, as in "1 2<tab>0.5"."""
    cells = line.strip().split("\t")
    words = line.partition(" #")[0].split()
    return len(cells) > 1 and (len(words) > 3 or sum(map(bool, cells)) > 2)


def _split(number: int, line: str, delimiter: str) -> Row:
    if delimiter == " ":
        line = re.sub(r"\s#\s.*", "", line).replace("\t", " ").strip()
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise ValueError(f"line {number}: {error}") from None
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return Row(number, fields)
