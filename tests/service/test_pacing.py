from math import ceil, inf

import numpy as np
import pytest

from brainrover.core.clock import ManualClock
from brainrover.loop.stream import Stream
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.paradigm import find_paradigm
from brainrover.service.pacing import TICK_S, rest
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.devices import SimEeg
from tests.sim.scenes import model

RATE_HZ, SECONDS = 200, 30


class Radio(SimEeg):
    """Its samples arrive in bursts."""

    def __init__(self, paradigm, clock, every_s):
        self.clock, self.every_s = clock, every_s
        brain = SyntheticBrain(find_paradigm(paradigm).montage, RATE_HZ, 0)
        super().__init__(brain, lambda: (clock() + 1e-9) // every_s * every_s)

    def arrival_s(self, taken_s):
        return ceil((taken_s + 1 / RATE_HZ - 1e-9) / self.every_s) * self.every_s

    def wait(self, after_s, seconds):
        next_s = ((after_s + 1e-9) // self.every_s + 1) * self.every_s
        self.clock.advance(min(seconds, max(0, next_s - self.clock())))


def cue(stream, paradigm):
    if paradigm == "alpha":
        for onset_s in (2.03, 14.11):
            stream.mark("frame", onset_s, 8)
    for number in range(100):
        if number % 20 == 0:
            stream.mark("select", 1 + 0.263 * number)
        stream.mark(f"flash/{'0123'[number % 4]}", 1.01 + 0.263 * number)


@pytest.mark.parametrize("paradigm", ["alpha", "imagery", "p300", "hybrid"])
@pytest.mark.parametrize("every_s", [0.005, 0.0125, 0.095])
def test_each_decision_is_taken_up_as_its_sample_arrives_with_few_ticks(paradigm, every_s):
    clock = ManualClock()
    radio = Radio(paradigm, clock, every_s)
    stream = Stream(radio, DecoderOptions(RATE_HZ), model(paradigm), lambda event: None)
    waits_s, ticks_s, cued = [], [], False
    while clock() < SECONDS:
        ticks_s.append(clock())
        samples, decisions = stream.read()
        if samples and not cued:
            cue(stream, paradigm)
            cued = True
        waits_s += [clock() - radio.arrival_s(decision.t) for decision in decisions]
        rest(clock(), stream.due_s, radio, clock, clock.advance)
    assert len(waits_s) > 50
    assert np.percentile(waits_s, 90) < 0.005 and max(waits_s) < 0.013
    assert len(ticks_s) / SECONDS < 30
    assert 0.0079 < np.diff(ticks_s).min() <= np.diff(ticks_s).max() < 0.0501


@pytest.mark.parametrize("due_s", [inf, 9.5])
def test_it_does_not_wait_for_a_decision_that_is_far_off_or_will_not_come(due_s):
    clock = ManualClock(10.003)
    rest(10.0, due_s, None, clock, clock.advance)
    assert clock() == pytest.approx(10.0 + TICK_S)
