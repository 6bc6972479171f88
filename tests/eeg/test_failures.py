"""Radio failures, through the real driver and the robot's loop, as far as the wheels."""

import time
from dataclasses import replace

import pytest

from brainrover.config import Config
from brainrover.controllers.step import controller as step
from brainrover.core.clock import ManualClock
from brainrover.core.messages import Motion, Samples
from brainrover.decoding.model import load_model
from brainrover.loop.requests import ArmRobot
from brainrover.plugins.controller import Plan
from brainrover.robot import Robot
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.course import Course
from brainrover.sim.rig import Rig
from tests.eeg.fake_ganglion import MINE, STRANGER, FakeGanglion, make_signal
from tests.needs import ROOT
from tests.waiting import wait_for

TICK_S = 0.02
ROOM = [[(-1.5, -1.5), (1.5, -1.5), (1.5, 1.5), (-1.5, 1.5), (-1.5, -1.5)]]


class Circling:
    """A controller that never stops by itself."""

    commands = ("forward", "reverse", "left", "right", "stop")

    def step(self, intents, senses):
        return Plan("circling", Motion(0.1, 0.4))

    def halt(self):
        pass


class Drive:
    """The boards and the robot share a manual clock, so a loaded machine changes no figure."""

    def __init__(self, rig, plug, firmware=3, **settings):
        self.clock = ManualClock()
        self.board = FakeGanglion(firmware=firmware, clock=self.clock)
        self.other = FakeGanglion(STRANGER, uv=make_signal(level_uv=-2000), clock=self.clock)
        self.other.on = False
        self.radio = plug(self.board, self.other)
        self.source = rig.open(self.clock, **settings)
        config = Config(driving={"controller": "step"})
        course = Course(
            name="", mission="", drivers={}, time_limit_s=1, start=(0, 0, 0), walls=ROOM
        )
        self.body = Rig(course, config, SyntheticBrain(["O1"], 200), self.clock)
        devices = replace(self.body.devices, eeg=self.source)
        self.samples = []
        model = load_model(ROOT / "models" / "alpha.brm")
        self.robot = Robot(config, devices, self.clock, model, [self._listen])
        self.until_ready()
        armed = self.robot.submit(ArmRobot("eeg"))
        self.run(0.6)
        armed.result(0)
        assert self.moving

    def _listen(self, event):
        if isinstance(event, Samples):
            self.samples.append(event)

    @property
    def moving(self):
        return any(self.body.twin.duty)

    def tick(self):
        self.clock.advance(TICK_S)
        self.body.advance()
        self.robot.tick()

    def run(self, seconds):
        """While the stream flows: time waits for the radio's threads to keep up."""

        def caught_up():
            self.robot.tick()
            return self.clock() - self.samples[-1].time_s < 0.2

        for _ in range(round(seconds / TICK_S)):
            self.tick()
            wait_for(caught_up)

    def until_ready(self):
        wait_for(lambda: self.tick() or self.robot.status.readiness == "ready")

    def assert_stops_in_time(self):
        while self.moving and self.clock() < self.board.sent_s + 2:
            self.tick()
            time.sleep(0.001)
        assert self.clock() - self.board.sent_s <= 0.5
        assert not self.robot.status.armed and "No EEG" in self.robot.status.reason

    def assert_returns_disarmed(self):
        self.until_ready()
        self.run(0.5)
        assert self.samples[-1].uv[0, -1] == pytest.approx(1000, abs=100)
        assert not self.robot.status.armed and not self.moving


@pytest.fixture(autouse=True)
def circling(monkeypatch):
    monkeypatch.setattr(step, "StepController", lambda config, paradigm: Circling())


def test_silence(rig, radio):
    drive = Drive(rig, radio, address=MINE)
    drive.board.silent = True
    drive.assert_stops_in_time()
    wait_for(lambda: drive.tick() or drive.board.connections > 1)
    drive.board.silent = False
    drive.assert_returns_disarmed()


def test_disconnection(rig, radio):
    drive = Drive(rig, radio, firmware=2, address=MINE)
    drive.board.on = False
    drive.assert_stops_in_time()
    wait_for(lambda: "is not heard" in drive.source.status().detail)
    drive.board.on = True
    drive.assert_returns_disarmed()


def test_a_pulled_dongle(rig):
    drive = Drive(rig, rig.dongle, address=MINE)
    drive.radio.pull()
    drive.assert_stops_in_time()
    wait_for(lambda: "it is not there" in drive.source.status().detail)
    drive.radio.plug()
    drive.assert_returns_disarmed()


@pytest.mark.parametrize("firmware", [2, 3])
def test_a_tenth_of_the_packets_lost(rig, radio, firmware):
    drive = Drive(rig, radio, firmware, address=MINE)
    drive.run(2)
    drive.board.loss = 0.1
    drive.run(3)
    assert not drive.moving and "Samples are being lost" in drive.robot.status.reason
    drive.samples = drive.samples[-1:]
    for _ in range(50):
        drive.run(0.1)
        assert not drive.moving
    counted = sum(s.lost for s in drive.samples) / sum(s.uv.shape[1] for s in drive.samples)
    assert counted == pytest.approx(0.1, abs=0.04)
    assert drive.robot.status.fault and "EEG is being lost" in drive.robot.status.reason
    drive.board.loss = 0.0
    drive.assert_returns_disarmed()


def test_a_second_ganglion_never_stands_in_for_the_first(rig, radio):
    drive = Drive(rig, radio)
    drive.other.on = True
    drive.run(0.5)
    assert drive.moving
    drive.board.on = False
    drive.assert_stops_in_time()
    wait_for(lambda: STRANGER in drive.source.status().detail)
    drive.board.on = True
    drive.assert_returns_disarmed()
    assert drive.other.connections == 0
