"""One behaviour for the compiled sketch and for its twin in the simulator."""

from random import Random

import pytest

from brainrover.config import Config
from brainrover.hardware import wire, wiring
from brainrover.hardware.sketch import sketch_build, sketch_version
from brainrover.sim.sketch_twin import SketchTwin
from tests.hil.line import Line


@pytest.fixture
def line(board, clock):
    return Line(board, clock)


def test_it_boots_stopped_and_introduces_itself(line):
    made = sketch_build(), wiring.checksum(Config())
    assert line.at_boot == [wire.Greeting(wire.PROTOCOL_VERSION, sketch_version(), True, *made)]
    assert line.wait(0.4) == []
    assert line.duty == (0, 0)
    assert line.send(wire.Command(wire.HELLO).encode()) == [line.at_boot[0]._replace(booted=False)]


def test_after_boot_it_obeys_nothing_until_told_to_stop(line):
    for _ in range(3):
        assert line.drive(200, 200, 0.05).flags == wire.BOOTED
    assert line.duty == (0, 0)
    assert line.drive(0, 0).flags == wire.BOOTED
    assert line.drive(200, 200, 0.05).flags == 0
    assert min(line.duty) > 0


@pytest.mark.parametrize("duty", [(255, -255), (-120, 80), (0, 1), (254, 0)])
def test_each_wheel_gets_its_duty_and_telemetry_says_so(line, duty):
    telemetry = line.set_off(*duty)
    assert line.duty == (telemetry.left, telemetry.right) == duty
    assert telemetry.sequence == line.sequence


def test_it_speeds_up_gently_and_slows_down_fast(line):
    line.drive(0, 0)
    line.drive(255, -255, 0.1)
    assert line.duty == pytest.approx((80, -80), abs=4)
    line.drive(255, -255, 0.23)
    assert line.duty == (255, -255)
    line.drive(0, 0, 0.04)
    assert line.duty == pytest.approx((135, -135), abs=15)
    line.wait(0.055)
    assert line.duty == (0, 0)


def test_a_reversal_slows_to_rest_and_then_speeds_up(line):
    line.set_off(150, -150)
    line.drive(-255, 255, 0.15)
    assert line.duty == pytest.approx((-80, 80), abs=4)


def test_it_stops_within_300_ms_of_the_last_frame_and_stays_stopped(line):
    line.set_off(255, 255)
    line.drive(255, 255, 0.24)
    assert line.duty == (255, 255)
    line.wait(0.02)
    assert line.duty == (0, 0)
    assert line.drive(255, 255, 0.1).flags == wire.TIMED_OUT
    assert line.duty == (0, 0)
    assert line.set_off(90, 90).left == 90


def test_silence_while_standing_is_told_apart(line):
    line.drive(0, 0, 0.3)
    assert line.drive(100, 100, 0.05).flags == wire.IDLE
    assert line.duty == (0, 0)


def test_it_runs_on_while_frames_come_and_their_numbers_wrap(line):
    line.sequence = 230
    line.set_off(100, -100)
    for _ in range(30):
        assert line.drive(100, -100, 0.05).flags == 0
        assert line.duty == (100, -100)


@pytest.mark.parametrize(
    "frame",
    [
        lambda n: wire.Command(wire.DRIVE, n, 200, 200).encode(),
        lambda n: wire.Command(wire.DRIVE, n - 1, 200, 200).encode(),
        lambda n: wire.Command(wire.DRIVE, n + 1, 256, 0).encode(),
        lambda n: wire.Command(wire.DRIVE, n + 1, 0, -32768).encode(),
        lambda n: wire.Command(wire.DRIVE, n + 1, 200, 200).encode()[:-1],
        lambda n: wire.Command(ord("X"), n + 1, 200, 200).encode(),
        lambda n: wire.Command(wire.HELLO, n + 1, 200, 200).encode(),
    ],
    ids=["repeated", "old", "too fast", "far too fast", "cut", "unknown", "hello"],
)
def test_other_frames_neither_steer_it_nor_keep_it_alive(line, frame):
    line.set_off(100, 100)
    seen = set()
    for _ in range(6):
        reports = line.send(frame(line.sequence), 0.05)
        assert not any(isinstance(r, wire.Telemetry) and r.flags == 0 for r in reports)
        seen.add(line.duty)
    assert seen == {(100, 100), (0, 0)}
    assert line.duty == (0, 0)


def test_a_frame_with_any_one_bit_wrong_is_ignored(line):
    for bit in range(8 * wire.COMMAND_BYTES):
        line.drive(0, 0)
        frame = bytearray(line.frame(255, 255))
        frame[bit // 8] ^= 1 << bit % 8
        assert line.send(bytes(frame), 0.008) == []
        assert line.duty == (0, 0)


def test_the_first_whole_frame_after_noise_is_obeyed(line):
    random = Random(1)
    line.drive(0, 0)
    for length in range(1, 25):
        noise = bytes(random.choice([wire.SYNC, random.randrange(256)]) for _ in range(length))
        frame = line.frame(50, 50)
        cut = random.randrange(len(frame))
        assert line.send(noise + frame[:cut]) == []
        assert [report.sequence for report in line.send(frame[cut:])] == [line.sequence]


def test_encoders_count_the_way_that_each_wheel_was_last_driven(line):
    line.set_off(100, -100)
    line.board.add_ticks(12, 5)
    line.drive(0, 0, 0.1)
    line.board.add_ticks(1, 2)  # coasting
    telemetry = line.drive(0, 0)
    assert (telemetry.left_ticks, telemetry.right_ticks) == (13, 65536 - 7)


def test_a_reset_stops_it_and_starts_its_counts_again(line):
    line.set_off(200, 200)
    line.board.add_ticks(3, 3)
    line.board.reset()
    assert line.duty == (0, 0)
    assert line.wait(0.02) == line.at_boot
    telemetry = line.drive(200, 200, 0.05)
    assert (telemetry.flags, telemetry.left_ticks) == (wire.BOOTED, 0)
    assert telemetry.uptime_ms == pytest.approx(20, abs=3)
    assert line.duty == (0, 0)


def test_a_pulled_cable_stops_it(line):
    line.set_off(200, 200)
    line.board.unplug()
    with pytest.raises(OSError):
        line.wait(0.28)
    assert line.duty == (0, 0)


def test_twin_and_sketch_agree_through_a_random_drive(uno, clock):
    twin = SketchTwin(clock, 0)
    ports = twin.open_port(), uno.open_port()
    readers = wire.ReportReader(), wire.ReportReader()
    random, flags_seen = Random(2), set()
    clock.advance(0.012)  # midway between two steps of the ramp, since a real frame takes 1 ms
    for sequence in range(120):
        duty = [random.randint(-255, 255) for _ in "lr"] if random.random() < 0.7 else (0, 0)
        for port in ports:
            port.write(wire.Command(wire.DRIVE, sequence, *duty).encode())
        clock.advance(random.choices([0.02, 0.05, 0.1, 0.3], [4, 4, 2, 1])[0])
        ours, real = (r.feed(p.read())[-1] for r, p in zip(readers, ports, strict=True))
        assert (ours.sequence, ours.flags) == (real.sequence, real.flags)
        assert ours.uptime_ms == pytest.approx(real.uptime_ms, abs=3)
        assert twin.duty == uno.duty
        flags_seen.add(real.flags)
    assert flags_seen == {0, wire.BOOTED, wire.TIMED_OUT, wire.IDLE}
