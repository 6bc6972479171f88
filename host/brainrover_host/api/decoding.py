"""A recording through the robot's decoder."""

from collections import Counter
from collections.abc import Iterator

from brainrover.core.errors import InputError
from brainrover.core.messages import Decision
from brainrover.core.recording import Recording
from brainrover.plugins.paradigm import find_paradigm
from brainrover.storage.bundle import Bundle
from brainrover_host.api.display import as_html, counted, table
from brainrover_host.api.models import Model, as_bundle
from brainrover_host.api.notices import collecting_warnings
from brainrover_host.api.recordings import as_recordings, choose_mains

_MOST_SHOWN = 20


class Decisions(list[Decision]):
    """A list of decisions, each with `t`, `p`, `command`, `onset` and `reason`."""

    warnings: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        given = [(f"{d.t:.1f} s", d.command) for d in self if d.command]
        rows = {
            "rejected": str(sum(decision.p is None for decision in self)),
            "commands": counted(Counter(command for _, command in given)),
        }
        listed = [*given[:_MOST_SHOWN], *[("…", "")] * (len(given) > _MOST_SHOWN)]
        return as_html(f"{len(self)} decisions", rows, self.warnings) + table(listed)


def decode(
    model: Model, recording: Recording, *, switch: bool = False, mains_hz: float | None = None
) -> Decisions:
    """What the robot would decide, live. With `switch`, deliberate eye closures and not codes."""
    bundle, given = as_bundle(model), as_recordings(recording)
    if len(given) > 1:
        raise InputError("decode takes one recording. Call it once for each.")
    with collecting_warnings() as warnings:
        decisions = Decisions(stream_decisions(bundle, given[0], switch, mains_hz))
    decisions.warnings = tuple(warnings)
    return decisions


def stream_decisions(
    bundle: Bundle, recording: Recording, switch: bool, mains_hz: float | None
) -> Iterator[Decision]:
    from brainrover.decoding.pipeline import decode_recording
    from brainrover.runlog.replay import is_progress
    from brainrover_host.files import pick_channels

    check_switch(bundle, switch)
    recording = pick_channels(recording, bundle.channels)
    if not switch:
        _check_cues(bundle.paradigm, recording)
    for each in decode_recording(bundle, recording, choose_mains(mains_hz, [recording]), switch):
        if each.command == "switch" if switch else not is_progress(each):
            yield each


def check_switch(bundle: Bundle, switch: bool, name: str = "this one") -> None:
    if switch and find_paradigm(bundle.paradigm).choosing != "by_switch":
        raise InputError(
            f"--switch reads eye closures, which needs an alpha model, and {name} is for "
            f"{bundle.paradigm}. Leave --switch out, or use a model from `brainrover train alpha`."
        )


def _check_cues(name: str, recording: Recording) -> None:
    paradigm = find_paradigm(name)
    cues = paradigm.answers
    if not cues or any(marker.kind in cues for marker in recording.markers):
        return
    present = sorted({marker.label for marker in recording.markers})
    has = f"its events are {', '.join(present[:20])}" if present else "it has no events"
    raise InputError(
        f"{recording.name} has no `{cues[0]}` event for this {name} model to answer; {has}. "
        f"Rename the cues with --events NAME={cues[0]}"
        + (", or read eye closures with --switch." if paradigm.choosing == "by_switch" else ".")
    )
