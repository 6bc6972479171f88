"""The motor drivers' truth tables, typed in apart from the sketch so that each checks the other."""

from typing import NamedTuple

INPUTS = {
    "l298n": ("pwm", "in1", "in2"),
    "tb6612": ("pwm", "in1", "in2"),
    "drv8833": ("pwm", "pwm2"),
    "l9110": ("pwm", "pwm2"),
    "pwm_dir": ("pwm", "dir"),
}


class Output(NamedTuple):
    drive: float  # the mean share of the battery's voltage, from -1 to 1
    braked: bool  # both of the motor's leads are held at one level all the time


def output(driver, levels):
    """`levels` are the inputs' duties from 0 to 255, or -1 for a pin that floats."""
    idle = 255 if driver == "l9110" else 0  # its modules pull up; the others' pins are pulled down
    a, b, *rest = (idle if level < 0 else level for level in levels)
    match driver:
        case "l298n":  # disabled, it coasts
            return Output(a * (bool(b) - bool(rest[0])) / 255, a == 255 and b == rest[0])
        case "tb6612":  # with both inputs low it coasts; with PWM low it brakes
            braked = bool(b and rest[0]) or (a == 0 and b != rest[0])
            return Output(a * (bool(b) - bool(rest[0])) / 255, braked)
        case "drv8833":  # with both inputs low it coasts
            return Output((a - b) / 255, a == b == 255)
        case "l9110":
            return Output((a - b) / 255, a == b and a in (0, 255))
    return Output((-a if b else a) / 255, a == 0)
