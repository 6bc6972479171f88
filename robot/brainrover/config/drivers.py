"""The motor drivers that the sketch can work, and how each is wired."""

from enum import IntEnum
from typing import NamedTuple


class Bridge(IntEnum):
    """A kind of truth table, numbered as in the sketch's wiring.h."""

    THREE_INPUTS = 0
    PWM_DIR = 1
    TWO_INPUTS = 2
    TWO_INPUTS_HIGH = 3


class Driver(NamedTuple):
    title: str
    bridge: Bridge
    inputs: dict[str, tuple[str, str]]  # by the role in a pin's setting: left and right terminal
    notes: tuple[str, ...]  # its other connections


_SUPPLY = "motor battery, by fuse and switch"
DRIVERS = {
    "l298n": Driver(
        "L298N",
        Bridge.THREE_INPUTS,
        {"pwm": ("ENA", "ENB"), "in1": ("IN1", "IN3"), "in2": ("IN2", "IN4")},
        (
            "OUT1, OUT2: left motor",
            "OUT3, OUT4: right motor",
            f"+12V: {_SUPPLY}",
            "GND: ground; +5V: nothing",
            "ENA, ENB: jumpers off, and",
            "10 kΩ from each to ground",
        ),
    ),
    "tb6612": Driver(
        "TB6612",
        Bridge.THREE_INPUTS,
        {"pwm": ("PWMA", "PWMB"), "in1": ("AIN1", "BIN1"), "in2": ("AIN2", "BIN2")},
        (
            "AO1, AO2: left motor",
            "BO1, BO2: right motor",
            f"VM: {_SUPPLY}",
            "VCC and STBY: the Arduino's 5 V",
            "GND: ground",
        ),
    ),
    "drv8833": Driver(
        "DRV8833",
        Bridge.TWO_INPUTS,
        {"pwm": ("AIN1", "BIN1"), "pwm2": ("AIN2", "BIN2")},
        (
            "AOUT1, AOUT2: left; BOUT1, BOUT2: right",
            f"VM: {_SUPPLY}",
            "SLP (nSLEEP, EEP): the Arduino's 5 V",
            "GND: ground",
        ),
    ),
    "l9110": Driver(
        "L9110",
        Bridge.TWO_INPUTS_HIGH,
        {"pwm": ("A-IA", "B-IA"), "pwm2": ("A-IB", "B-IB")},
        ("Motor A: left; motor B: right", f"VCC: {_SUPPLY}", "GND: ground"),
    ),
    "pwm_dir": Driver(
        "Motor driver",
        Bridge.PWM_DIR,
        {"pwm": ("PWM1", "PWM2"), "dir": ("DIR1", "DIR2")},
        (
            "M1A, M1B: left; M2A, M2B: right",
            f"Power: {_SUPPLY}",
            "GND: ground",
            "10 kΩ from each PWM to ground",
        ),
    ),
}
