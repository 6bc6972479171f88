"""Each driver's wiring, on the compiled sketch, with the table of pins that deploy would write."""

from contextlib import closing
from itertools import pairwise

import pytest

from brainrover.config import Config
from brainrover.config.drivers import DRIVERS
from brainrover.core.messages import STILL, Motion
from brainrover.hardware import wiring
from brainrover.hardware.motors import MotorLink
from brainrover.hardware.sketch import build_sketch
from tests.deploy.laptop import release
from tests.hil.emulator import Uno
from tests.hil.line import Line
from tests.hil.toolchain import need_avr

MOVED = {  # every pin, onto all three timers and ports
    **{"left_pwm_pin": 11, "left_in1_pin": "A0", "left_in2_pin": "A5", "right_pwm_pin": "D3"},
    **{"right_in1_pin": 12, "right_in2_pin": 8, "right_encoder_pin": "none"},
}
WIRINGS = {name: {"driver": name} for name in DRIVERS} | {"moved": MOVED}


@pytest.fixture(params=WIRINGS)
def line(request, clock):
    with closing(Uno(clock, Config(motors=WIRINGS[request.param]))) as uno:
        yield Line(uno, clock)


def braked(line):
    return [line.board.chip.bridge(side).braked for side in ("left", "right")]


def test_it_boots_without_a_twitch_and_says_how_it_is_wired(line):
    line.drive(200, 200, 0.05)
    line.drive(0, 0, 0.05)
    assert [change[1:] for change in line.board.changes] == [(0, 0)]
    chip = line.board.chip
    assert line.at_boot[0].wiring == wiring.checksum(chip.config)
    outputs = {pin for pin in range(2, 20) if chip.call("level", pin) >= 0}
    assert outputs == {pin for key, pin in chip.pins.items() if "encoder" not in key}


def test_each_wheel_gets_its_duty_either_way_and_a_stop_brakes(line):
    for duty in ((255, -100), (-255, 1), (90, 0)):
        line.set_off(*duty)
        assert line.duty == duty
    line.drive(0, 0, 0.1)
    assert line.duty == (0, 0) and braked(line) == [True, True]
    # For microseconds, the pins are between two states.
    held = [a for a, b in pairwise(line.board.changes) if b.time_s - a.time_s > 100e-6]
    assert max(abs(b.left) - abs(a.left) for a, b in pairwise(held)) < 4.5 / 255


def test_it_brakes_within_300_ms_of_the_last_frame(line, clock):
    line.set_off(200, -200)
    sent_s = clock()
    line.drive(200, -200, 0.4)
    assert line.duty == (0, 0) and braked(line) == [True, True]
    assert 0.24 < line.board.changes[-1].time_s - sent_s <= 0.3


def test_a_reset_under_way_leaves_the_motors_off(line):
    line.set_off(200, -200)
    line.board.reset()
    changes = len(line.board.changes)
    line.wait(0.05)
    assert line.duty == (0, 0) and len(line.board.changes) == changes


def drive(uno, config, clock):
    with closing(MotorLink(config, clock, uno.open_port)) as motors:
        for tick in range(15):
            link = motors.poll()
            motors.drive(Motion(0.3) if tick > 5 else STILL)
            clock.advance(0.04)
        return link, uno.duty


def test_a_sketch_for_other_wiring_is_never_told_to_move(clock):
    with closing(Uno(clock, Config(motors={"driver": "drv8833"}))) as uno:
        link, duty = drive(uno, Config(), clock)
    assert (link.ready, duty) == (False, (0, 0)) and "other wiring" in link.detail


def test_the_version_1_sketch_still_drives_the_wiring_that_it_was_made_for(clock, tmp_path):
    need_avr()
    built = build_sketch(tmp_path, release("9432a39", tmp_path) / "arduino/brainrover_motors")
    with closing(Uno(clock, sketch=built)) as uno:
        link, duty = drive(uno, Config(), clock)
        assert link.ready and min(duty) > 0.4
        link, duty = drive(uno, Config(bumpers={"left_pin": 8}), clock)
        assert (link.ready, duty) == (False, (0, 0)) and "other wiring" in link.detail
