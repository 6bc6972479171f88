"""A measured figure, beside its peer and its target."""

import json
import platform
import sys
from collections.abc import Iterable
from dataclasses import asdict, dataclass

from rich.console import Console
from rich.table import Table


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    target: str = ""
    peer: float | None = None
    peer_name: str = ""


def show(figures: Iterable[Figure], as_json: bool) -> None:
    """Figures take minutes to come, so each is also told to stderr as it does."""
    rows = []
    for figure in figures:
        print(f"{figure.name}: {figure.value:.3g} {figure.unit}", file=sys.stderr)
        rows.append(figure)
    if as_json:
        print(json.dumps([asdict(figure) for figure in rows]))
        return
    title = f"{platform.machine()}, Python {platform.python_version()}"
    table = Table("Figure", "Here", "Target", "Peer", title=title)
    for row in rows:
        peer = "" if row.peer is None else f"{row.peer:.3g} {row.unit}: {row.peer_name}"
        table.add_row(row.name, f"{row.value:.3g} {row.unit}", row.target, peer)
    Console().print(table)
