"""The recording that a synthetic wearer would make by following a calibration protocol."""

from collections.abc import Sequence
from random import Random

from brainrover.core.messages import Marker
from brainrover.core.recording import Recording
from brainrover.plugins.paradigm import find_paradigm
from brainrover.sim.brain import TYPICAL, Traits, synthesize

_LEAD_S = 3.0


def synthetic_calibration(
    paradigm: str,
    channels: Sequence[str],
    rate_hz: float,
    seed: int = 0,
    traits: Traits = TYPICAL,
) -> Recording:
    markers, t = [], _LEAD_S
    trials = find_paradigm(paradigm).calibration.shuffled(Random(seed))
    for step in (step for trial in trials for step in trial):
        if step.label:
            markers.append(Marker(t, step.label, step.duration_s))
        if stimulus := step.stimulus:
            for index, item in enumerate(stimulus.order):
                kind = "target" if item == stimulus.target else "nontarget"
                markers.append(Marker(t + index * stimulus.interval_s, f"{kind}/{item}"))
        t += step.duration_s
    return synthesize(channels, rate_hz, t + _LEAD_S, markers, seed, traits)
