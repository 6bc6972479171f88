"""Showing how far training has come."""

from collections.abc import Iterator
from contextlib import contextmanager

import rich.progress
from rich.console import Console

from brainrover_host.training.trainer import Progress


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """A progress bar on a terminal's stderr; anywhere else, a line for each new stage."""
    console = Console(stderr=True, markup=False, highlight=False)
    stage = rich.progress.TextColumn("{task.description}", markup=False)
    columns = (stage, rich.progress.BarColumn(), rich.progress.TimeElapsedColumn())
    bar = rich.progress.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    )
    task = bar.add_task("", total=None)

    def progress(doing: str, done: int, total: int) -> None:
        if bar.disable and doing != bar.tasks[0].description:
            console.print(f"{doing}...")
        bar.update(task, description=doing, completed=done, total=total)

    bar.start()
    try:
        yield progress
    finally:
        bar.live.stop()
