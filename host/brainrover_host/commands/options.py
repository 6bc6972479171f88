"""The options that several commands share, and reading recordings as they say."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from brainrover.core.errors import InputError

if TYPE_CHECKING:
    from brainrover.core.recording import Recording

DEFAULT_MAINS_HZ = 50


def _check_mains(mains_hz: int | None) -> int | None:
    if mains_hz not in (None, 50, 60):
        raise InputError(
            f"--mains is {mains_hz}, but mains power is 50 or 60 Hz. Give one of them."
        )
    return mains_hz


Names = Annotated[
    str | None,
    typer.Option(
        "--names",
        metavar="A,B,...",
        help="Name the file's channels, in order. A '-' skips one; those left over are dropped.",
    ),
]
Rate = Annotated[
    float | None,
    typer.Option(
        "--rate", metavar="HZ", help="The sample rate, where the file gives none or a wrong one."
    ),
]
Mains = Annotated[
    int | None,
    typer.Option(
        "--mains",
        metavar="50|60",
        callback=_check_mains,
        help="The mains frequency where the recording was made.",
        show_default="what an .mcap says, or else 50",
    ),
]
Channels = Annotated[
    str | None,
    typer.Option("--channels", metavar="C3,C4,...", help="Use only these channels."),
]
Events = Annotated[
    str | None,
    typer.Option(
        "--events",
        metavar="T1=left,...",
        help="Rename the file's events, and drop those that are not named.",
    ),
]


def expanded(path: Path) -> Path:
    """zsh leaves the ~ in `make image BASE=~/...`, and every shell leaves it in `--key=~/...`."""
    return path.expanduser() if path.parts[:1] == ("~",) else path


def parse_names(text: str | None, option: str = "--channels") -> tuple[str, ...] | None:
    """`C3, C4` as a tuple; None if the option was not given."""
    from brainrover.core.recording import channel_key

    if text is None:
        return None
    names = tuple(name.strip() for name in text.split(","))
    keys = [channel_key(name) for name in names]
    if not all(keys):
        raise InputError(f"{option} has an empty name in {text!r}. Write it as {option} C3,C4.")
    for name, key in zip(names, keys, strict=True):
        if key != "-" and keys.count(key) > 1:
            raise InputError(f"{option} has {name} more than once. Give each channel once.")
    return names


def parse_events(text: str | None) -> dict[str, str] | None:
    """`T1=left,rest` as {"T1": "left", "rest": "rest"}; None if the option was not given."""
    if text is None:
        return None
    events: dict[str, str] = {}
    for pair in text.split(","):
        parts = [part.strip() for part in pair.split("=")]
        if len(parts) > 2 or not all(parts):
            raise InputError(
                f"--events cannot use {pair.strip()!r}. Write it as --events T1=left,T2=right."
            )
        if events.setdefault(parts[0], parts[-1]) != parts[-1]:
            raise InputError(f"--events gives {parts[0]} two names. Give it one.")
    return events


def read_recordings(
    paths: Sequence[Path],
    *,
    names: str | None = None,
    rate_hz: float | None = None,
    channels: str | None = None,
    events: str | None = None,
) -> list["Recording"]:
    """Read each file, and apply the options as they were typed."""
    from brainrover_host.files import read_recording

    given, wanted, labels = (
        parse_names(names, "--names"),
        parse_names(channels),
        parse_events(events),
    )
    recordings = [read_recording(path, given, rate_hz) for path in paths]
    if wanted:
        recordings = [pick_channels(recording, wanted) for recording in recordings]
    if labels:
        _check_events(list(labels), recordings)
        recordings = [recording.relabel(labels) for recording in recordings]
    return [_with_plain_cues(recording) for recording in recordings]


def choose_mains(given_hz: int | None, recordings: Sequence["Recording"]) -> float:
    """What --mains says, or else the first file that knows."""
    known = (given_hz, *(recording.mains_hz for recording in recordings), DEFAULT_MAINS_HZ)
    return next(mains_hz for mains_hz in known if mains_hz)


def pick_channels(recording: "Recording", channels: Sequence[str]) -> "Recording":
    """`Recording.pick`, with the option that mends a missing channel in its message."""
    try:
        return recording.pick(channels)
    except InputError as error:
        raise InputError(f"{error} --names gives a file's channels their names.") from error


def _with_plain_cues(recording: "Recording") -> "Recording":
    """`Left` would be learned as a class of its own, which no controller obeys."""
    from brainrover.plugins.paradigm import PARADIGMS

    known = {"select"}.union(*((*each.states, *each.answers) for each in PARADIGMS.values()))
    markers = (
        replace(m, label=m.kind.lower() + m.label.removeprefix(m.kind))
        if m.kind.lower() in known
        else m
        for m in recording.markers
    )
    return replace(recording, markers=tuple(markers))


def _check_events(labels: Sequence[str], recordings: Sequence["Recording"]) -> None:
    """A label that no file has is a slip, and would quietly drop a whole class."""
    present = sorted({marker.label for recording in recordings for marker in recording.markers})
    missing = [label for label in labels if label not in present]
    if missing:
        found = ", ".join(present[:20]) + (", ..." if len(present) > 20 else "")
        raise InputError(
            f"--events names {', '.join(missing)}, which no file has; "
            + (f"they have {found}. " if present else "they have no events at all. ")
            + ("A marker of 0 means no event: give that class another number. " * ("0" in missing))
            + "`brainrover inspect FILE` lists a file's events."
        )
