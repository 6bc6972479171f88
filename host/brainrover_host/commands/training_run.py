"""What the commands that make a model share: its verdict, its report and its file."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from brainrover.core.errors import InputError, NoSignalError
from brainrover.core.recording import Recording
from brainrover.storage.bundle import Bundle
from brainrover_host.api.models import Model, train
from brainrover_host.commands.progress import showing_progress
from brainrover_host.training.trainer import Progress


def run_training(
    paradigm: str,
    recordings: Sequence[Recording],
    out: Path,
    *,
    channels: Sequence[str] | None = None,
    method: str | None = None,
    mains_hz: float = 50.0,
    report: Path | None = None,
    force: bool = False,
) -> Bundle:
    def make(progress: Progress) -> Model:
        return train(
            paradigm,
            recordings,
            channels=channels,
            method=method,
            mains_hz=mains_hz,
            progress=progress,
        )

    return deliver(make, recordings, out, mains_hz, report, force)


def deliver(
    make: Callable[[Progress], Model],
    recordings: Sequence[Recording],
    out: Path,
    mains_hz: float,
    report: Path | None,
    force: bool,
) -> Bundle:
    """Make the model, print its verdict, and write the report and the model.

    A model at chance raises NoSignalError and is not written, unless `force` is set.
    """
    for path in filter(None, (out, report)):
        _check_folder(path)
    with showing_progress() as progress:
        model = make(progress)
    verdict = model.verdict
    assert verdict, "every trainer gives one"
    print(f"{model.paradigm}, method {model.method}, on {', '.join(model.channels)}")
    print("\n- ".join([verdict.summary, *verdict.advice]))
    if verdict.usable or force:
        model.save(out)
        print(f"Wrote {out}" if verdict.usable else f"Wrote {out}, only because of --force")
    if report:
        model.report(report, recordings, mains_hz)
        print(f"Wrote {report}")
    if not (verdict.usable or force):
        raise NoSignalError(
            "Training found no usable signal, so no model was written. "
            "Follow the advice and record again; --force writes the model anyway."
        )
    return model.bundle


def check_outputs(
    inputs: Sequence[Path], out: Path | None, report: Path | None, option: str = "--report"
) -> None:
    """Before any long work: neither the model nor the report may destroy another file."""
    _check_distinct([*inputs, *filter(None, (out, report))])
    if out:
        _check_replaceable("--out", out, "model", ".brm", b"PK\x03\x04")
    if report:
        _check_replaceable(option, report, "report", ".html", b"<!doctype html>")
    for path in filter(None, (out, report)):
        _check_folder(path)


def _check_folder(path: Path) -> None:
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"Cannot write {path}. Name a file in a folder that exists.")


def _check_distinct(paths: list[Path]) -> None:
    """An output would destroy a recording, or the other output."""
    places = [path.resolve() for path in paths]
    for path, place in zip(paths, places, strict=True):
        if places.count(place) > 1:
            raise InputError(
                f"{path} is named twice. Give each recording once, "
                "and give --out and --report files of their own."
            )


def _check_replaceable(option: str, path: Path, what: str, suffix: str, start: bytes) -> None:
    """In `--report *.edf`, the shell makes the first recording the file to write."""
    if path.suffix.lower() == suffix or not path.is_file():
        return
    with suppress(OSError), path.open("rb") as file:
        if file.read(len(start)).lower() in (start.lower(), b""):
            return
    raise InputError(
        f"{option} would overwrite {path}, which is not a {what}. "
        f"Give it a name of its own, as in {option} me{suffix}."
    )
