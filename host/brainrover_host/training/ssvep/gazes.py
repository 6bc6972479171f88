"""The trials of SSVEP recordings: `COMMAND/HZ` and `rest`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from brainrover.core.errors import InputError
from brainrover.core.recording import Recording
from brainrover.decoding.evidence import REST
from brainrover.paradigms.ssvep.calibration import (
    DEFAULT_HZ,
    FEWEST_TRIALS,
    HIGHEST_HZ,
    LOWEST_HZ,
    check_apart,
)
from brainrover.paradigms.ssvep.lines import RATE_SHARE

_COMMANDS = (*DEFAULT_HZ, "stop")
_UNTIMED_S = 5.0
SHORTEST_S = 3.0
_EXAMPLE = "as COMMAND/HZ, as in --events 1=left/17,2=right/21,3=rest"


@dataclass(frozen=True, slots=True)
class Gaze:
    recording: int
    label: str  # a command, or rest
    start_t: float
    end_t: float


def find_frequencies(recordings: Sequence[Recording]) -> dict[str, float]:
    markers = [marker for recording in recordings for marker in recording.markers]
    found: dict[str, float] = {}
    for marker in (m for m in markers if m.kind in _COMMANDS or (m.hz and m.kind != REST)):
        if marker.kind not in _COMMANDS:
            raise InputError(
                f"The robot has no command {marker.kind!r}. Use {', '.join(_COMMANDS)}. "
                f"Name each event {_EXAMPLE}."
            )
        if marker.hz is None:
            raise InputError(
                f"The event `{marker.label}` gives no frequency. Name each {_EXAMPLE}."
            )
        if found.setdefault(marker.kind, marker.hz) != marker.hz:
            raise InputError(
                f"{marker.kind} flickers at both {found[marker.kind]:g} and {marker.hz:g} Hz. "
                "Train on recordings with one frequency for each command."
            )
    if not found:
        labels = ", ".join(sorted({marker.label for marker in markers})[:12]) or "none"
        raise InputError(
            f"No event gives a frequency; the events are: {labels}. Name each {_EXAMPLE}."
        )
    _check_range(found, min(recordings, key=lambda recording: recording.rate_hz))
    check_apart(found)
    return {name: found[name] for name in _COMMANDS if name in found}


def find_gazes(recordings: Sequence[Recording], commands: Sequence[str]) -> list[Gaze]:
    """A long stretch, such as a whole file of one class, is cut into several trials."""
    gazes = []
    for number, recording in enumerate(recordings):
        end_t = recording.duration_s
        cues = [m for m in recording.markers if m.kind in (*commands, REST) and 0 <= m.t < end_t]
        for cue, next_t in zip(cues, [*(cue.t for cue in cues[1:]), end_t], strict=False):
            length_s = min(cue.duration_s if cue.duration_s >= 1 else _UNTIMED_S, next_t - cue.t)
            pieces = max(1, int(length_s / _UNTIMED_S)) if length_s >= SHORTEST_S - 1e-6 else 0
            gazes += [
                Gaze(number, cue.kind, *(cue.t + length_s * k / pieces for k in (n, n + 1)))
                for n in range(pieces)
            ]
    counts = Counter(gaze.label for gaze in gazes)
    for name in (*commands, *[REST] * (len(commands) == 1)):
        if counts[name] < FEWEST_TRIALS:
            raise InputError(
                f"There are {counts[name]} `{name}` trials of {SHORTEST_S:g} s or more, and "
                f"training needs {FEWEST_TRIALS}. Record five trials of 5 s for each, and for rest."
            )
    return gazes


def _check_range(found: dict[str, float], slowest: Recording) -> None:
    for name, hz in found.items():
        if hz > RATE_SHARE * slowest.rate_hz:
            raise InputError(
                f"`{name}/{hz:g}` is above the {RATE_SHARE * slowest.rate_hz:g} Hz that "
                f"{slowest.name} can hold at its rate of {slowest.rate_hz:g} Hz. Correct the label "
                "with --events or the rate with --rate, or record with slower flicker."
            )
        if not LOWEST_HZ <= hz <= HIGHEST_HZ:
            raise InputError(
                f"`{name}/{hz:g}` is outside {LOWEST_HZ:g} to {HIGHEST_HZ:g} Hz, which is what the "
                "decoder reads. Correct the label with --events, or record with other flicker."
            )
