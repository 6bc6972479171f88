import struct
import sys
from functools import partial
from itertools import pairwise
from unittest.mock import Mock, call

import pytest

from brainrover.config.pins import ArmConfig
from brainrover.hardware import servos
from brainrover.hardware.servo_arm import ServoArm

CONFIG = ArmConfig(enabled=True)


@pytest.fixture
def arm(factory, clock):
    return ServoArm(CONFIG, clock, partial(servos.open_servo, factory=factory))


def pulses_us(factory):
    pins = [factory.pin(number) for number in (12, 13, 16)]
    return tuple(round(pin.state / pin.frequency * 1e6) for pin in pins)


def follow(move, factory, clock):
    path = [pulses_us(factory)]
    while not move():
        clock.advance(0.01)
        path.append(pulses_us(factory))
        assert len(path) < 1000
    return path


def test_it_eases_from_the_safe_pose_in_fine_steps(arm, factory, clock):
    path = follow(lambda: arm.move("reach", grip=True), factory, clock)
    assert (path[0], path[-1]) == ((1500, 1500, 1300), (1150, 1750, 1700))
    steps = [b[2] - a[2] for a, b in pairwise(path) if b[2] != a[2]]
    assert (steps[0], max(steps), steps[-1]) == (1, pytest.approx(6, abs=1), 1)
    assert path[-15] == path[-1]  # it waits for the servos to catch up


def test_a_pause_between_calls_makes_no_jump(arm, factory, clock):
    for _ in range(40):
        arm.move("reach", grip=False)
        clock.advance(0.01)
    before = pulses_us(factory)
    clock.advance(60)
    assert not arm.move("reach", grip=False)
    assert 0 < before[0] - pulses_us(factory)[0] <= 40


def test_a_new_goal_is_not_reported_as_reached(arm, factory, clock):
    follow(lambda: arm.move("carry", grip=False), factory, clock)
    assert not arm.move("carry", grip=True)


def test_no_pulse_passes_the_limits(arm, factory, clock):
    assert follow(lambda: arm.move_to((0, 9000, 1500)), factory, clock)[-1] == (900, 2100, 1500)


def test_closing_parks_it_and_then_stops_the_pulses(arm, factory, clock):
    follow(lambda: arm.move("reach", grip=True), factory, clock)
    arm.close()
    assert arm.pulses_us == (1500, 1500, 1700)
    assert factory.pin(12).frequency is None


def test_a_pose_beyond_a_limit_is_refused_by_name():
    with pytest.raises(ValueError, match=r"arm.reach_us puts the elbow at 2300.*elbow_limits_us"):
        ArmConfig(reach_us=(1500, 2300))


def test_lgpio_is_given_microseconds_and_not_a_percentage(monkeypatch):
    lgpio = Mock(error=OSError, **{"gpiochip_open.return_value": 7})
    monkeypatch.setitem(sys.modules, "lgpio", lgpio)
    servo = servos.open_servo(12, type("LGPIOFactory", (), {"chip": 4})())
    servo.hold(1503)
    servo.close()
    assert lgpio.mock_calls == [
        call.gpiochip_open(4),
        call.gpio_claim_output(7, 12, 0),
        call.tx_servo(7, 12, 1503, 50),
        call.tx_servo(7, 12, 0),
        call.gpio_write(7, 12, 0),
        call.gpiochip_close(7),
    ]


def test_the_kernel_makes_the_pulses_of_a_pin_that_it_was_given(tmp_path, monkeypatch, factory):
    monkeypatch.setattr(servos, "PWM_CLASS", tmp_path)
    (tmp_path / "pwmchip0").mkdir()  # the fan's, on a Pi 5
    for number, pin in [(1, 13), (2, 12)]:
        node = tmp_path / f"pwmchip{number}/device/of_node"
        node.mkdir(parents=True)
        (node / "compatible").write_bytes(b"pwm-gpio\0")
        (node / "gpios").write_bytes(struct.pack(">III", 7, pin, 0))
    channel = tmp_path / "pwmchip2/pwm0"
    monkeypatch.setattr(servos.time, "sleep", lambda _: channel.mkdir())  # it appears a bit later
    servo = servos.open_servo(12, factory)
    servo.hold(1503)
    written = {path.name: path.read_text() for path in channel.iterdir()}
    assert written == {"period": "20000000", "duty_cycle": "1503000", "enable": "1"}
    assert (channel.parent / "export").read_text() == "0"
    servo.close()
    assert (channel / "enable").read_text() == "0"
    assert servos.kernel_pwm(16) is None
