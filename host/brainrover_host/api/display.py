"""A result as a small table: in text for a terminal, and in HTML for a notebook."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape


def as_text(title: str, rows: Mapping[str, str]) -> str:
    width = max(map(len, rows), default=0)
    return "\n".join([title, *(f"  {name:{width}}  {text}" for name, text in rows.items())])


def as_html(title: str, rows: Mapping[str, str], warnings: Sequence[str] = ()) -> str:
    notes = "".join(f"<p>⚠ {escape(text)}</p>" for text in warnings)
    return f"<div><p><b>{escape(title)}</b></p>{table(rows.items())}{notes}</div>"


def table(rows: Iterable[Sequence[str]]) -> str:
    cell = '<td style="text-align: left">{}</td>'
    lines = ("".join(cell.format(escape(text)) for text in row) for row in rows)
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def counted(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{name} ({count})" for name, count in counts.items()) or "none"
