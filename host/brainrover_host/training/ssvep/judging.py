"""The verdict on an SSVEP model, from each trial's held-out evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import Floats
from brainrover.core.verdict import Verdict, wilson_interval
from brainrover.decoding.evidence import REST
from brainrover.paradigms.ssvep.decoder import SsvepModel
from brainrover.paradigms.ssvep.lines import HOP_S, imitable
from brainrover.paradigms.ssvep.trigger import Trigger
from brainrover_host.training.evaluation import Trial, measure
from brainrover_host.training.ssvep.gazes import Gaze

HeldOut = list[Floats | None]  # a trial's evidence, hop by hop from its cue

_CONFIDENCE = 0.99  # cross-validated answers are not independent
_DRIVABLE_HITS, _MOST_FALSE_PER_MIN = 0.6, 4.0
_CLEAR_OF_ALPHA_HZ = 14.0
_READ_FROM_S = 2.0


def judge(
    model: SsvepModel,
    lengths: NDArray[np.int_],
    gazes: Sequence[Gaze],
    held_out: Sequence[HeldOut],
    mains_hz: float,
) -> Verdict:
    """The score is among the arrows alone. Rest is often recorded apart, so drift tells it."""
    commands = tuple(model.hz)
    classes = commands if len(commands) > 1 else (*commands, REST)
    pairs = zip(gazes, held_out, strict=True)
    trials = [_trial(model, lengths, gaze, evidence, classes) for gaze, evidence in pairs]
    got = measure(trials, classes, {name: name for name in commands})
    low, high = wilson_interval(got.score, got.trials, _CONFIDENCE)
    figures = got.figures
    drivable = (
        low > got.chance
        and figures["hit_rate"] >= max(_DRIVABLE_HITS, 4 * figures["wrong_rate"])
        and figures.get("false_per_min", 0) <= _MOST_FALSE_PER_MIN
    )
    verdict = Verdict(
        *(got.measure, got.score, low, high, got.chance, got.trials, drivable),
        labels=got.labels,
        confusion=got.confusion,
        figures=figures,
    )
    return replace(verdict, advice=tuple(_advice(verdict, model, mains_hz)))


def _trial(
    model: SsvepModel,
    lengths: NDArray[np.int_],
    gaze: Gaze,
    held_out: HeldOut,
    classes: Sequence[str],
) -> Trial:
    trigger = Trigger(tuple(model.hz), lengths, model.threshold)
    commands, logs = [], np.zeros(len(classes))
    for hop, evidence in enumerate(held_out, 1):
        if evidence is None:
            trigger.reset()
            continue
        decision = trigger.step(hop * HOP_S, evidence)
        if decision.command:
            commands.append((decision.t, decision.command))
        if decision.p and decision.t >= _READ_FROM_S:
            logs += np.log([decision.p[name] + 1e-12 for name in classes])
    read = classes[int(logs.argmax())] if logs.any() else None
    return Trial(gaze.label, read, tuple(commands), gaze.end_t - gaze.start_t)


def _advice(verdict: Verdict, model: SsvepModel, mains_hz: float) -> Iterator[str]:
    figures, lines = verdict.figures, model.lines
    delay = f", typically after {figures['delay_s']:.1f} s," if "delay_s" in figures else ""
    yield (
        f"In held-out trials, a gaze gave the right command {figures['hit_rate']:.0%} of the "
        f"time{delay} and a wrong one {figures['wrong_rate']:.0%}."
    )
    if "false_per_min" not in figures:
        yield "The recordings hold no `rest`, so false commands could not be counted."
    doubtful = imitable(lines, model.rate_hz, mains_hz)
    for target, (name, hz) in enumerate(model.hz.items()):
        if model.response and doubtful[[line.target == target for line in lines]].all():
            yield (
                f"At this sample rate, {hz:g} Hz cannot be told from alpha or mains hum, so {name} "
                "will never be given. Calibrate with another frequency for it."
            )
    if not verdict.drivable and min(model.hz.values()) < _CLEAR_OF_ALPHA_HZ:
        yield f"Flicker under {_CLEAR_OF_ALPHA_HZ:g} Hz is hard to tell from alpha. Try faster."
    if not verdict.drivable:
        yield (
            "Sit within 50 cm of a bright screen in a dim room, raise the contrast, and look at "
            "the middle of the arrow. Put the electrodes low on the back of the head."
        )
