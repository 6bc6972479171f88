"""The settings that say what the robot is made of."""

from typing import get_args

import pytest

from brainrover.config import Config
from brainrover.config.drivers import DRIVERS
from brainrover.config.file import parse_config
from brainrover.config.motors import MotorsConfig
from brainrover.core.errors import BrainroverError, InputError
from brainrover.hardware import wiring
from tests.hil.toolchain import sketch_hex


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('motors.driver = "l293"', "motors.driver = 'l293'.*tb6612"),
        ('motors.board = "mega"', "motors.board"),
        ("motors.left_pwm_pin = 8", "motors.left_pwm_pin is D8, which has no PWM"),
        ("motors.left_in1_pin = 1", "motors.left_in1_pin is D1.*serial"),
        ("motors.left_in1_pin = 13", "motors.left_in1_pin is D13.*LED"),
        ("motors.left_in1_pin = 22", "motors.left_in1_pin = 22"),
        ("motors.left_in1_pin = true", "motors.left_in1_pin = True"),
        ('motors.left_in1_pin = "none"', "motors.left_in1_pin is none"),
        ("motors.left_in1_pin = 7", "motors.left_in1_pin and motors.right_in2_pin are both D7"),
        ("motors.left_encoder_pin = 8", "motors.left_encoder_pin is D8.*interrupt"),
        ('motors = {left_encoder_pin = "none", encoder_ticks_per_m = 9}', "left_encoder_pin"),
        ("motors.left_dir_pin = 8", "motors.left_dir_pin means nothing to.*l298n"),
        ('motors = {driver = "l9110", left_pwm2_pin = 4}', "left_pwm2_pin is D4.*no PWM"),
        ("bumpers.left_pin = 9", "motors.left_pwm_pin and bumpers.left_pin are both D9"),
        ('cliff.left_pin = "A6"\nmotors.board = "nano"', "cliff.left_pin is A6.*no digital"),
        ("battery.pin = 8", "battery.pin is D8.*no analogue"),
        ('battery.pin = "A7"', "battery.pin is A7.*Nano"),
        ("battery.flat_v = 9", "battery.flat_v is above"),
        ("battery = {low_v = 21}", "battery.divider"),
        ('sonars.fitted = ["left"]', "sonars.fitted.*front"),
        ('sonars.fitted = ["front", "back"]', "sonars.fitted"),
    ],
)
def test_a_wrong_part_or_pin_is_refused_by_name(text, words):
    with pytest.raises(InputError, match=words):
        parse_config(text, "robot.toml")


def test_a_pin_may_be_written_as_a_maker_would():
    for pin in (8, "8", "d8", " D8 "):
        assert Config(bumpers={"left_pin": pin}).arduino_pins["bumpers.left_pin"] == "D8"


def test_pins_that_a_part_does_not_take_are_free():
    Config(motors={"driver": "drv8833"}, bumpers={"left_pin": 4})
    Config(motors={"left_encoder_pin": "none"}, bumpers={"left_pin": 2})
    Config(sonars={"fitted": ["front"]}, button={"pin": 17})


def test_the_setting_offers_every_driver():
    assert get_args(MotorsConfig.model_fields["driver"].annotation) == tuple(DRIVERS)


def test_missing_sonars_and_cliff_sensors_only_ever_lower_the_speed():
    one = {"fitted": ["front", "left"]}
    assert Config().limits == Config().safety
    assert Config(sonars=one).limits.max_speed_m_s == 0.2
    assert Config(sonars=one, safety={"max_speed_m_s": 0.1}).limits.max_speed_m_s == 0.1
    assert Config(cliff={"left_pin": "A1"}).limits.max_speed_m_s == pytest.approx(0.355, abs=1e-3)


def test_the_default_settings_give_the_table_that_the_sketch_is_built_with():
    built = sketch_hex().read_bytes()
    assert wiring._read_hex(wiring.rewire(built, Config())) == wiring._read_hex(built)
    with pytest.raises(BrainroverError, match="damaged"):
        wiring.rewire(built[:-30], Config())
