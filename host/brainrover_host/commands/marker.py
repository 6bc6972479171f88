"""`brainrover marker`: the page that shows the robot its home."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from brainrover.core.errors import InputError


def marker(
    out: Annotated[Path, typer.Option(metavar="FILE.pdf", help="Where to write it.")] = Path(
        "home-marker.pdf"
    ),
) -> None:
    """Write the page to print that shows the robot where to bring what it fetches."""
    from brainrover.storage.atomic import write_atomic
    from brainrover.vision.marker import marker_page

    if out.suffix.lower() != ".pdf" or out.is_dir() or not out.parent.is_dir():
        raise InputError(f"Cannot write {out}. Name a .pdf file in a folder that exists.")
    write_atomic(out, marker_page())
    print(f"Wrote {out}. Print it at 100%, and stand it by the wearer's chair.", file=sys.stderr)
