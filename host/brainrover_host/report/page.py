"""A report as one HTML file, with no script and nothing to fetch."""

from pathlib import Path

import jinja2

from brainrover import __version__
from brainrover.storage.atomic import write_atomic


def write_page(path: Path, template: str, **parts: object) -> None:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = pages.get_template(template).render(**parts, version=__version__)
    write_atomic(path, page.encode(errors="replace"))  # a file's name need not be valid Unicode
