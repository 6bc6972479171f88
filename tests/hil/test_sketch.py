"""What only the compiled sketch can show: its pins, to the instruction."""

from itertools import pairwise
from random import Random

import pytest

from brainrover.hardware import wire
from tests.hil.emulator import PINS
from tests.hil.line import Line

BYTES_PER_S = wire.BAUD // 10


@pytest.fixture
def line(uno, clock):
    return Line(uno, clock)


def noise(random, count):
    """Random bytes, runs of the sync byte, and orders to go that were damaged on the way."""
    data = bytearray()
    while len(data) < count:
        frame = bytearray(wire.Command(wire.DRIVE, random.randrange(256), 255, 255).encode())
        for index in random.sample(range(len(frame)), random.randint(1, 4)):
            frame[index] ^= random.randint(1, 255)
        data += random.choice([frame, random.randbytes(20), bytes([wire.SYNC]) * 5])
    return bytes(data[:count])


def levels(uno):
    names = ("ENA", "IN1", "IN2", "ENB", "IN3", "IN4")
    return [uno.chip.call("level", PINS[f"PIN_{name}"]) for name in names]


def test_the_l298n_gets_what_its_truth_table_asks(line, uno):
    assert levels(uno) == [0] * 6
    line.set_off(200, -100)
    assert levels(uno) == [200, 255, 0, 100, 0, 255]
    line.wait(0.3)
    assert levels(uno) == [255] * 6  # braked


@pytest.mark.parametrize("flooded", [False, True])
def test_the_motors_are_off_within_300_ms_of_the_last_valid_frame(line, uno, clock, flooded):
    line.set_off(255, -255)
    sent_s = clock()
    line.send(line.frame(255, -255) + noise(Random(0), BYTES_PER_S // 2) * flooded, 0.5)
    stop = uno.changes[-1]
    assert (stop.left, stop.right) == (0, 0)
    assert 0.24 < stop.time_s - sent_s <= 0.3


def test_the_motors_never_falter_while_frames_keep_coming(line, uno):
    random = Random(3)
    line.set_off(180, 180)
    steady = uno.changes
    for _ in range(25):
        gap_s = random.uniform(0.01, 0.24)
        line.send(line.frame(180, 180) + noise(random, random.randrange(30)), gap_s)
    assert uno.changes == steady


@pytest.mark.parametrize("seed", range(2))
def test_line_noise_never_moves_the_motors(line, uno, seed):
    random = Random(seed)
    line.drive(0, 0)
    for _ in range(12):  # the stops keep it listening, so any frame that got through would move it
        [telemetry] = line.send(line.frame(0, 0) + noise(random, BYTES_PER_S // 10), 0.15)
        assert telemetry.flags == 0
    assert [change[1:] for change in uno.changes] == [(0, 0)]


def test_the_watchdog_stops_a_hung_sketch_in_time(line, uno, clock):
    line.set_off(255, 255)
    sent_s = clock()
    line.drive(255, 255, 0.248)  # the worst moment: just before its own time-out
    uno.hang()
    assert line.wait(0.2) == line.at_boot
    assert uno.duty == (0, 0)
    assert 0.26 < uno.changes[-1].time_s - sent_s <= 0.3


def test_the_duty_never_jumps_up(line, uno):
    line.set_off(255, -255)
    line.set_off(-255, 255)
    # analogWrite leaves the pin in between for a few microseconds.
    held = [a for a, b in pairwise(uno.changes) if b.time_s - a.time_s > 1e-3]
    rises = [abs(b.left) - abs(a.left) for a, b in pairwise(held)]
    assert max(rises) == pytest.approx(4 / 255)
    assert min(change.left for change in uno.changes) == -1


def test_a_chattering_encoder_edge_counts_once(line, uno):
    line.set_off(100, 100)
    for _ in range(5):
        uno.chip.pulse(3, 3, half_s=12e-6)
        line.wait(0.01)
    assert line.drive(100, 100).left_ticks == 5
