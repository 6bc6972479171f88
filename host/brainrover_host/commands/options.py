"""The options that several commands share, and reading recordings as they say."""

from collections.abc import Callable, Sequence
from functools import wraps
from inspect import Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from brainrover.core.errors import InputError

if TYPE_CHECKING:
    from brainrover.core.recording import Recording
    from brainrover_host.files import ReadingOptions

_PANEL = "Reading recordings"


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
        rich_help_panel=_PANEL,
    ),
]
Rate = Annotated[
    float | None,
    typer.Option(
        "--rate",
        metavar="HZ",
        help="The sample rate, where the file gives none or a wrong one.",
        rich_help_panel=_PANEL,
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
        rich_help_panel=_PANEL,
    ),
]
Label = Annotated[
    list[str] | None,
    typer.Option(
        "--label",
        metavar="'GLOB=LABEL'",
        help="All of each file whose name matches is of this class. Give it once for each class.",
        rich_help_panel=_PANEL,
    ),
]
LabelColumn = Annotated[
    str | None,
    typer.Option(
        "--label-column",
        metavar="NAME",
        help="The column of labels, by its name or number. Every value is a label, 0 included.",
        rich_help_panel=_PANEL,
    ),
]
EventsFile = Annotated[
    list[Path] | None,
    typer.Option(
        "--events-file",
        metavar="FILE",
        help="A table of events, by onset in seconds or by sample. Give one for each recording.",
        rich_help_panel=_PANEL,
    ),
]
Unit = Annotated[
    str | None,
    typer.Option(
        "--unit",
        metavar="uV|mV|V",
        help="What the file's numbers really are.",
        rich_help_panel=_PANEL,
    ),
]
Scale = Annotated[
    float | None,
    typer.Option(
        "--scale",
        metavar="UV_PER_COUNT",
        help="The file's numbers are raw counts, each of this many microvolts.",
        rich_help_panel=_PANEL,
    ),
]
Labelled = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Labelled recordings.")]
Out = Annotated[Path, typer.Option(metavar="M.brm", help="The model file to write.")]
Report = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write a one-file HTML report.")
]
Force = Annotated[
    bool, typer.Option("--force", help="Write the model even if it is no better than chance.")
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


def parse_labels(texts: Sequence[str]) -> dict[str, str]:
    """`*open*=open`, as often as it was given, as {"*open*": "open"}."""
    labels: dict[str, str] = {}
    for text in texts:
        pattern, _, label = (part.strip() for part in text.rpartition("="))
        if not (pattern and label):
            raise InputError(f"--label cannot use {text!r}. Write it as --label '*open*=open'.")
        if labels.setdefault(pattern, label) != label:
            raise InputError(f"--label gives {pattern} two classes. Give it one.")
    return labels


def parse_reading(
    events: Events = None,
    label: Label = None,
    label_column: LabelColumn = None,
    events_file: EventsFile = None,
    names: Names = None,
    rate_hz: Rate = None,
    unit: Unit = None,
    scale: Scale = None,
    channels: Channels = None,
) -> "ReadingOptions":
    """The reading options, from what was typed."""
    from brainrover_host.files import ReadingOptions

    return ReadingOptions(
        names=parse_names(names, "--names"),
        rate_hz=rate_hz,
        channels=parse_names(channels),
        events=parse_events(events),
        labels=parse_labels(label or ()),
        label_column=label_column,
        events_files=tuple(map(expanded, events_file or ())),
        unit=unit,
        scale=scale,
    )


def reads_recordings(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every reading option. It gets them in its keyword argument `reading`.

    --channels is left out, since a model decides its own. A command that declares `channels`
    finds them in `reading` too. One that declares any of the others takes that option's place.
    """
    declared = signature(command).parameters
    own = [p for p in declared.values() if p.name != "reading"]
    every = signature(parse_reading).parameters
    shared = [p for p in every.values() if p.name != "channels" and p.name not in declared]

    @wraps(command)
    def with_reading(*arguments: Any, **given: Any) -> None:
        typed = {p.name: given.pop(p.name, None) for p in shared}
        reading = parse_reading(**typed, **{name: given[name] for name in every if name in given})
        command(*arguments, **given, reading=reading)

    parameters = [*own, *(p.replace(kind=p.KEYWORD_ONLY) for p in shared)]
    vars(with_reading)["__signature__"] = Signature(parameters)
    with_reading.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_reading


def read_recordings(paths: Sequence[Path], **typed: Any) -> list["Recording"]:
    """Read each file, with the options of `parse_reading` as they were typed."""
    from brainrover_host.files import read_files

    return read_files(paths, parse_reading(**typed))


def choose_mains(given_hz: int | None, recordings: Sequence["Recording"]) -> float:
    """What --mains says, or else the first file that knows."""
    from brainrover_host.api import recordings as api

    return api.choose_mains(given_hz, recordings)


def pick_channels(recording: "Recording", channels: Sequence[str]) -> "Recording":
    from brainrover_host import files

    return files.pick_channels(recording, channels)
