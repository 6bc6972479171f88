"""Bumpers, cliff sensors and the battery: one behaviour for the compiled sketch and its twin."""

from contextlib import closing

import pytest

from brainrover.config import Config
from brainrover.hardware import wire
from brainrover.hardware.wiring import GUARDS
from brainrover.sim.sketch_twin import SketchTwin
from tests.faults.guards import SETTINGS
from tests.hil.emulator import Uno
from tests.hil.line import Line

CONFIG = Config(**SETTINGS)


@pytest.fixture(params=["twin", "sketch"])
def line(request, clock):
    if request.param == "twin":
        yield Line(SketchTwin(clock, 0, CONFIG), clock)
    else:
        with closing(Uno(clock, CONFIG)) as uno:
            yield Line(uno, clock)


def tell_forward(line, left=1, right=1):
    line.send(wire.Command(wire.FORWARD, 0, left, right).encode())


def reached(line, left, right):
    line.drive(0, 0, 0.05)
    line.drive(left, right, 0.15)
    return line.duty


@pytest.mark.parametrize("guard", GUARDS)
def test_an_open_switch_or_a_cut_wire_stops_both_motors_within_20_ms_unasked(line, guard):
    tell_forward(line)
    line.set_off(255, 255)
    assert (line.duty, line.sensors.tripped) == ((255, 255), 0)
    line.board.set_guard(guard, True)
    line.wait(0.02)
    assert line.duty == (0, 0)
    line.drive(255, 255, 0.05)
    assert (line.duty, line.sensors.tripped) == ((0, 0), 1 << list(GUARDS).index(guard))


@pytest.mark.parametrize("forward", [(1, 1), (-1, 1)], ids=["plain", "left flipped"])
def test_while_tripped_it_only_backs_away(line, forward):
    tell_forward(line, *forward)
    line.board.set_guard("left bumper", True)
    for left, right in ((80, 80), (80, -80), (-80, 80), (0, 80), (-80, -80), (-80, 0)):
        duty = left * forward[0], right * forward[1]
        assert reached(line, *duty) == (duty if max(left, right) <= 0 else (0, 0))


def test_until_it_knows_which_way_is_forward_a_trip_allows_nothing(line):
    line.board.set_guard("left cliff sensor", True)
    assert reached(line, -80, -80) == reached(line, 80, 80) == (0, 0)
    assert line.sensors[1:3] == (0, 0)


def test_a_bounce_off_the_wall_does_not_set_it_off_again(line):
    tell_forward(line)
    line.set_off(200, 200)
    for high in (True, False):
        line.board.set_guard("right bumper", high)
        line.wait(0.01)
    for _ in range(3):
        line.drive(200, 200, 0.05)
        assert (line.duty, line.sensors.tripped) == ((0, 0), 2)
    assert reached(line, 80, 80) == (80, 80) and line.sensors.tripped == 0


@pytest.mark.parametrize("volts", [0, 1.85, 5])
def test_the_battery_is_measured(line, volts):
    line.board.set_battery_pin(volts)
    line.wait(0.01)
    line.drive(0, 0)
    assert line.sensors.battery_counts == pytest.approx(volts / 5 * 1023, abs=1)


def test_a_spike_is_ignored_and_a_flood_of_bytes_does_not_delay_the_stop(clock):
    with closing(Uno(clock, CONFIG)) as uno:
        line = Line(uno, clock)
        tell_forward(line)
        line.set_off(255, 255)
        for high in (True, False):
            uno.set_guard("left bumper", high)
            line.wait(0.002)
        assert line.duty == (255, 255)
        line.send(bytes([wire.SYNC]) * 1000, 0.02)
        uno.set_guard("left bumper", True)
        tripped_s = clock()
        line.wait(0.03)
        assert line.duty == (0, 0) and uno.changes[-1].time_s - tripped_s < 0.02
