from itertools import pairwise
from math import inf

import pytest
from gpiozero import LED

from brainrover.config.pins import SonarsConfig
from brainrover.core.errors import InputError
from brainrover.core.messages import SIDES, Echo
from brainrover.hardware.sonars import PiSonars
from tests.hardware.header import wire_sonars


class Rig:
    def __init__(self, factory, clock):
        self.clock = clock
        self.sensors = wire_sonars(SonarsConfig(), factory, clock)
        self.front = self.sensors["front"]
        self.sonars = PiSonars(SonarsConfig(), clock, factory)

    def run(self, seconds):
        """Every reading of that time."""
        readings = []
        for _ in range(round(seconds / 0.01)):
            self.clock.advance(0.01)
            for sensor in self.sensors.values():
                sensor.update()
            readings.append(self.sonars.read())
        return readings


@pytest.fixture
def rig(factory, clock):
    return Rig(factory, clock)


def test_one_that_has_not_been_fired_is_dead(rig):
    assert {(ping.echo, ping.time_s) for ping in rig.sonars.read().values()} == {(Echo.DEAD, -inf)}


@pytest.mark.parametrize("late_s", [0, 0.012])
def test_each_gives_its_own_range_however_late_its_edges_are_handled(rig, late_s):
    ranges_m = dict(zip(SIDES, (0.03, 1.0, 3.9), strict=True))
    for side, sensor in rig.sensors.items():
        sensor.sees(ranges_m[side])
        sensor.late_s = late_s
    pings = rig.run(0.3)[-1]
    assert {side: ping.range_m for side, ping in pings.items()} == pytest.approx(ranges_m)
    assert all(pings[side].time_s in rig.sensors[side].fired_s for side in SIDES)


def test_they_fire_in_turn_each_about_every_tenth_of_a_second(rig):
    rig.run(1)
    shots = sorted((at_s, side) for side in SIDES for at_s in rig.sensors[side].fired_s)
    assert [side for _, side in shots[:9]] == list(SIDES) * 3
    assert min(b[0] - a[0] for a, b in pairwise(shots)) >= 0.029
    assert max(b - a for a, b in pairwise(rig.front.fired_s)) <= 0.1


@pytest.mark.parametrize(
    ("width_s", "echo"),
    [
        (0.028, Echo.FAR),
        (0.036, Echo.NONE),
        (0.038, Echo.NONE),
        (0.2, Echo.NONE),
        (None, Echo.DEAD),
        (20e-6, Echo.DEAD),
    ],
)
def test_far_no_echo_and_dead_are_told_apart_and_none_repeats_the_last_range(rig, width_s, echo):
    rig.run(0.3)
    rig.front.width_s = width_s
    rig.run(0.2)
    readings = rig.run(1)
    assert {(pings["front"].echo, pings["front"].range_m) for pings in readings} == {(echo, None)}
    assert rig.clock() - readings[-1]["front"].time_s < 0.35
    assert readings[-1]["left"].echo == Echo.HEARD
    rig.front.sees(0.5)
    assert rig.run(0.5)[-1]["front"].range_m == pytest.approx(0.5)


def test_an_echo_stuck_high_is_dead(rig):
    rig.front.width_s = inf
    assert rig.run(0.4)[-1]["front"].echo == Echo.DEAD
    assert len(rig.front.fired_s) == 1


def test_a_pin_that_is_taken_is_an_error_and_the_rest_are_given_back(factory, clock):
    with LED(25), pytest.raises(InputError, match=r"sonars.*GPIO25"):
        PiSonars(SonarsConfig(), clock, factory)
    PiSonars(SonarsConfig(), clock, factory).close()
