"""A saved alpha model's figures: on labelled code frames, or else as a switch."""

from collections.abc import Sequence

from brainrover.core.errors import InputError
from brainrover.core.recording import Recording
from brainrover.decoding.pipeline import decode_recording
from brainrover.paradigms.alpha import PAPER
from brainrover.paradigms.alpha.codes import CLASSES, FRAME_S, NONE, SWITCH
from brainrover.storage.bundle import Bundle
from brainrover_host.training.evaluation import (
    Measured,
    Trial,
    between,
    cued_classes,
    cued_spans,
    measure,
)

_EARLIEST_S, _LATEST_S = 0.5, 1.5  # after its start and its end, that a closure may be reported


def evaluate(bundle: Bundle, recordings: Sequence[Recording], mains_hz: float) -> Measured:
    sent = {m.item for recording in recordings for m in recording.markers if m.kind == "frame"}
    if len(codes := [name for name in CLASSES if name in sent]) > 1:
        trials = [t for recording in recordings for t in _frames(bundle, recording, mains_hz)]
        return measure(trials, codes, {name: name for name in codes if name != NONE})
    if bundle.method == PAPER:
        raise InputError(
            "The paper's method has no switch, so it can be scored only on code frames. "
            "Label each with the code that was sent, as in frame/left or frame/none."
        )
    classes = cued_classes(("open", "closed"), recordings)
    trials = [t for recording in recordings for t in _closures(bundle, recording, mains_hz)]
    return measure(trials, classes, {"closed": SWITCH})


def _frames(bundle: Bundle, recording: Recording, mains_hz: float) -> list[Trial]:
    decisions = decode_recording(bundle, recording, mains_hz)
    answers = {round(d.onset, 3): d for d in decisions if d.closes and d.onset is not None}
    trials = []
    for frame in (m for m in recording.markers if m.kind == "frame" and m.item in CLASSES):
        if answer := answers.get(round(frame.t, 3)):
            commands = ((answer.t - frame.t, answer.command),) if answer.command else ()
            read = max(answer.p, key=answer.p.__getitem__) if answer.p else None
            trials.append(Trial(frame.item, read, commands, FRAME_S))
    return trials


def _closures(bundle: Bundle, recording: Recording, mains_hz: float) -> list[Trial]:
    """A cue is read as closed if the switch fires during it."""
    fired = [d for d in decode_recording(bundle, recording, mains_hz, True) if d.command == SWITCH]
    trials, heard_t = [], 0.0
    for cued, start_t, end_t in cued_spans(recording, {"open", "closed"}):
        since_t = max(heard_t, start_t + _EARLIEST_S)
        heard_t = end_t + (_LATEST_S if cued == "closed" else _EARLIEST_S)
        commands = tuple((d.t - start_t, SWITCH) for d in between(fired, since_t, heard_t))
        trials.append(Trial(cued, "closed" if commands else "open", commands, end_t - start_t))
    return trials
