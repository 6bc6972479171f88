"""Narrow cases that the campaign would seldom meet, each aimed at the moment that matters."""

import logging
from unittest.mock import patch

import pytest

from brainrover.core.errors import InputError
from brainrover.core.messages import Decision, Intent, Sound
from brainrover.decoding.pipeline import Pipeline
from brainrover.loop import requests as ask
from brainrover.loop.events import Arming, Decoding
from tests.service.bench import Bench


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path).ready()
    bench.events = []
    bench.service.listeners.append(bench.events.append)
    yield bench
    bench.service.close()


def heard(bench, kind):
    return [event for event in bench.events if isinstance(event, kind)]


def give_the_forward_code(bench):
    bench.ask(ask.ArmRobot("eeg"))
    bench.tick()
    bench.ask(ask.StartFrame())
    while bench.status.listening:
        bench.sim.play("closed" if bench.status.bit in (0, 2) else "open")
        bench.tick()
    return [intent.command for intent in heard(bench, Intent)]


def broken(*_):
    raise RuntimeError("broken")


def test_a_failing_listener_stops_the_robot_and_starves_nobody(bench):
    bench.ask(ask.ArmRobot("eeg"))
    bench.service._robot._listeners.insert(0, broken)
    bench.run(2)  # one bit: a decoder that had missed it would read forward as reverse
    assert bench.status.fault and heard(bench, Arming)[-1].fault and Sound.FAULT in bench.heard()
    bench.service._robot._listeners.remove(broken)
    assert give_the_forward_code(bench) == ["forward"]


def test_a_decoder_that_failed_starts_afresh_and_only_once(bench):
    with patch.object(Pipeline, "push", broken):
        bench.run(2)
    bench.run(0.5)
    assert [event.bundle for event in heard(bench, Decoding)] == [None]
    assert give_the_forward_code(bench) == ["forward"]


def test_a_failure_on_every_tick_is_logged_once_and_the_robot_still_answers(bench, caplog):
    bench.ask(ask.Calibrate("alpha"))
    bench.run(20)
    before_s = bench.status.time_s
    with patch.object(bench.rig.eeg, "read", broken):
        bench.run(3)
        assert bench.status.time_s > before_s + 2.5
        bench.ask(ask.Stop())
        bench.ask(ask.SteerCalibration("end"))
        with pytest.raises(InputError, match="broken"):
            bench.ask(ask.ArmRobot("commands"))
    bench.settle()
    assert len(bench.store.items("recordings")) == 1
    assert [record.levelno for record in caplog.records] == [logging.ERROR]


def test_a_decision_from_before_arming_is_not_obeyed_however_late_it_comes(bench):
    bench.ask(ask.ArmRobot("eeg"))
    for t, commands in ((bench.clock() - 0.1, []), (bench.clock() + 0.1, ["forward"])):
        with patch.object(Pipeline, "push", return_value=[Decision(t, {}, "forward")]):
            bench.run(0.05)
        assert [intent.command for intent in heard(bench, Intent)] == commands


def test_a_hold_that_was_meant_to_stop_does_not_arm_after_a_fault(bench):
    bench.ask(ask.ArmRobot("eeg"))
    bench.rig.button.press(1.5)
    bench.run(0.3)
    bench.ask(ask.Stop("A fault.", fault=True))
    bench.run(2)
    assert not bench.status.armed and bench.status.reason == "A fault."


def test_one_gap_holds_the_robot_and_lasting_loss_disarms_it(bench):
    bench.ask(ask.ArmRobot("eeg"))
    with patch.object(bench.rig.eeg, "fault", "silence"):
        bench.run(0.35)
    bench.run(0.5)
    assert "(loss)" in bench.status.reason
    bench.run(4)
    assert bench.status.armed and not bench.status.reason
    with patch.object(bench.rig.eeg, "fault", "loss"):
        bench.run(3.2)
        assert bench.status.fault and "EEG is being lost" in bench.status.reason
        with pytest.raises(InputError, match="being lost"):
            bench.ask(ask.ArmRobot("eeg"))
        bench.ask(ask.ArmRobot("commands"))
