from math import inf

import pytest

from brainrover.clock import ManualClock
from brainrover.decoding.decoder import DecoderOptions
from brainrover.decoding.paradigms import find_paradigm
from brainrover.loop.stream import Stream
from brainrover.service.pacing import TICK_S, next_tick_s
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.devices import SimEeg
from tests.sim.scenes import model

RATE_HZ, SECONDS = 200, 30


def cue(stream, paradigm):
    if paradigm == "alpha":
        for onset_s in (2.03, 14.11):
            stream.mark("frame", onset_s, 8)
    for number in range(100):
        if number % 20 == 0:
            stream.mark("select", 1 + 0.263 * number)
        stream.mark(f"flash/{'0123'[number % 4]}", 1.01 + 0.263 * number)


@pytest.mark.parametrize("paradigm", ["alpha", "imagery", "p300", "hybrid"])
@pytest.mark.parametrize("radio_s", [0, 0.04])
def test_each_decision_is_taken_up_as_its_sample_arrives_with_few_ticks(paradigm, radio_s):
    clock, arrived = ManualClock(), ManualClock()
    board = SimEeg(SyntheticBrain(find_paradigm(paradigm).montage, RATE_HZ, 0), arrived)
    stream = Stream(board, DecoderOptions(RATE_HZ), model(paradigm), lambda event: None)
    waits_s, ticks, cued = [], 0, False
    while clock() < SECONDS:
        clock.advance(next_tick_s(clock(), stream.due_s) - clock())
        arrived.advance(max(0, clock() - radio_s - arrived()))
        samples, decisions = stream.read()
        if samples and not cued:
            cue(stream, paradigm)
            cued = True
        waits_s += [arrived() - decision.t for decision in decisions]
        ticks += 1
    assert len(waits_s) > 50
    assert max(waits_s) < 0.017  # of which the board holds a sample for 5 ms
    assert ticks / SECONDS < (65 if radio_s else 48)


@pytest.mark.parametrize("decision_due_s", [inf, 9.5])
def test_it_does_not_hurry_for_a_decision_that_is_far_off_or_will_not_come(decision_due_s):
    assert next_tick_s(10.0, decision_due_s) == 10.0 + TICK_S
