"""The table by which objects show themselves in a notebook."""

import html
from collections.abc import Container, Iterable, Sequence

_CELL = "text-align:left;white-space:pre-wrap"
_ALARM = ' style="color:#d62728;font-weight:bold"'


def html_table(
    title: str,
    rows: Iterable[Sequence[str]],
    *,
    head: Sequence[str] = (),
    notes: Iterable[str] = (),
    alarming: Container[int] = (),
) -> str:
    """Every string stays text, for MathJax too. `alarming` numbers the rows to show in red."""
    lines = [f"<tr>{_cells('th', head)}</tr>"] if head else []
    lines += [f"<tr{_ALARM * (i in alarming)}>{_cells('td', x)}</tr>" for i, x in enumerate(rows)]
    footer = "".join(f"<p>{html.escape(note)}</p>" for note in notes)
    content = f"<b>{html.escape(title)}</b><table>{''.join(lines)}</table>{footer}"
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def _cells(tag: str, texts: Sequence[str]) -> str:
    return "".join(f'<{tag} style="{_CELL}">{html.escape(text)}</{tag}>' for text in texts)
