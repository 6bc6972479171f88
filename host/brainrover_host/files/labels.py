"""Labels that come from the options: a class for a whole file, and new names for events."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.core.recording import Recording
from brainrover.plugins.paradigm import PARADIGMS
from brainrover_host.files.channels import tidy

_MOST_SHOWN = 20


def classes_of_files(paths: Sequence[Path], labels: Mapping[str, str]) -> list[str | None]:
    """Each file's class, by the pattern that matches its name or the end of its path."""
    for pattern in labels:
        if not any(_matches(path, pattern) for path in paths):
            raise InputError(
                f"--label {pattern!r} matches none of {listed([path.name for path in paths])}. "
                "A * stands for any letters, as in --label '*closed*=closed'."
            )
    classes: list[str | None] = []
    for path in paths:
        matching = {tidy(labels[pattern]): pattern for pattern in labels if _matches(path, pattern)}
        if len(matching) > 1:
            raise InputError(
                f"{path} matches --label {' and '.join(map(repr, matching.values()))}, which give "
                "it different classes. Make the patterns narrower."
            )
        classes.append(next(iter(matching), None))
    return classes


def as_one_class(recording: Recording, label: str) -> Recording:
    """The class takes the place of the file's own events, which could contradict it."""
    return replace(recording, markers=(Marker(0.0, label, recording.duration_s),))


def renamed(recordings: Sequence[Recording], events: Mapping[str, str]) -> list[Recording]:
    """A label that no file has is a slip, and would quietly drop a whole class."""
    present = sorted({marker.label for recording in recordings for marker in recording.markers})
    if missing := [label for label in events if label not in present]:
        zero = "A marker of 0 means no event, unless --label-column names its column. "
        raise InputError(
            f"--events names {', '.join(missing)}, which no file has; "
            + (f"they have {listed(present)}. " if present else "they have no events at all. ")
            + zero * ("0" in missing)
            + "`brainrover inspect FILE` lists a file's events."
        )
    return [recording.relabel(events) for recording in recordings]


def with_plain_cues(recording: Recording) -> Recording:
    """`Left` would be learned as a class of its own, which no controller obeys."""
    known = {"select"}.union(*((*each.states, *each.answers) for each in PARADIGMS.values()))
    markers = (
        replace(m, label=m.kind.lower() + m.label.removeprefix(m.kind))
        if m.kind.lower() in known
        else m
        for m in recording.markers
    )
    return replace(recording, markers=tuple(markers))


def listed(words: Sequence[str]) -> str:
    return ", ".join(words[:_MOST_SHOWN]) + (", ..." if len(words) > _MOST_SHOWN else "")


def _matches(path: Path, pattern: str) -> bool:
    """Whatever the case, since `Left_1.csv` and `left_2.csv` are of one class."""
    parts = [tidy(part).casefold() for part in path.absolute().parts]
    wanted = [tidy(part).casefold() for part in Path(pattern).parts]
    ends = parts[len(parts) - len(wanted) :]
    return 0 < len(wanted) <= len(parts) and all(
        part == want or fnmatchcase(part, want) for part, want in zip(ends, wanted, strict=True)
    )
