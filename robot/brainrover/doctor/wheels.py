"""Calibrating the drive: first on a stand, and then more finely on the floor."""

from math import degrees, pi, tau

from pydantic import ValidationError

from brainrover.config.file import Changes
from brainrover.config.motors import MotorsConfig
from brainrover.core.errors import BrainroverError
from brainrover.core.messages import Motion, Odometry
from brainrover.doctor.questions import Maker
from brainrover.doctor.short_drives import DriveStopped, ShortDrives
from brainrover.doctor.workbench import Workbench

_SIDES = ("left", "right")
# With no dead band and this top speed, asking for a share of it gives that duty.
_RAW_M_S = 0.1
_DIRECTION_DUTY, _MOST_MIN_DUTY = 0.8, 0.8
_TEST_M_S, _CREEP_M_S, _TURN_RAD_S = 0.2, 0.05, 0.8
_RUN_S = 5.0


def calibrate_raised(bench: Workbench, maker: Maker) -> Changes:
    if not maker.confirm("Calibrate the wheels? Say yes only once they are raised off the ground."):
        return {}
    maker.say("The button or Ctrl+C stops any move.")
    if bench.config.cliff.fitted:
        maker.ask("Put white paper 1 cm under each cliff sensor, and press Enter.")
    stand = _Stage(bench, maker, raised=True)
    before = stand.motors
    stand.change(flip_left=False, flip_right=False, trim=0.0, encoder_ticks_per_m=0.0)
    stand.change(min_duty=0.0, top_speed_m_s=_RAW_M_S, turn_scale=1.0)
    stand.change(**{f"flip_{side}": _is_backward(stand, side) for side in _SIDES})
    stand.change(min_duty=_least_duty(stand), top_speed_m_s=before.top_speed_m_s)

    base_mm = maker.number(
        "From mid-wheel to mid-wheel, in mm?", 50, 1000, before.wheel_base_m * 1e3
    )
    round_m = pi * maker.number("A wheel's diameter (track included), in mm?", 15, 300, 65) / 1000
    maker.say("Put a mark on each wheel, to count its turns.")
    left, right = (_top_speed(stand, side, round_m) for side in _SIDES)
    stand.change(
        wheel_base_m=base_mm / 1000,
        top_speed_m_s=2 * left * right / (left + right),
        trim=(right - left) / (right + left),
        turn_scale=before.turn_scale,
    )
    pulses = round(before.encoder_ticks_per_m * round_m)
    if pulses := round(maker.number("Encoder pulses a wheel turn (0: none)?", 0, 5000, pulses)):
        stand.change(encoder_ticks_per_m=pulses / round_m)
        stand.drive("Turn both wheels for 3 s, to try the encoders?", Motion(_TEST_M_S), 3)
    return stand.changes()


def calibrate_on_floor(bench: Workbench, maker: Maker) -> Changes:
    if not maker.confirm("Refine it on the floor? That needs 2 m clear ahead, and no stairs."):
        return {}
    floor = _Stage(bench, maker, raised=False)
    while True:
        floor.drive("Creep forward for 2 s?", Motion(_CREEP_M_S), 2)
        if maker.confirm("Did both wheels roll?"):
            break
        floor.change(min_duty=floor.motors.min_duty + 0.03)

    question = "Mark where it stands and the line that it faces. Drive about 1 m?"
    believed_m = floor.drive(question, Motion(_TEST_M_S), _RUN_S).distance_m
    went_m = maker.number("How far did it go, in cm?", 10, 300, round(believed_m * 100)) / 100
    motors = floor.motors
    if motors.encoder_ticks_per_m:
        floor.change(encoder_ticks_per_m=motors.encoder_ticks_per_m * believed_m / went_m)
    else:
        aside_m = maker.number("How far left of the line, in cm (right: minus)?", -99, 99, 0) / 100
        # An arc that ends this far aside has a curvature of 2 * aside / length².
        veer = aside_m * motors.wheel_base_m * motors.turn_scale / went_m**2
        top_speed_m_s = motors.top_speed_m_s * went_m / believed_m
        floor.change(top_speed_m_s=top_speed_m_s, trim=motors.trim + veer)

    question = "Mark the way that it faces. Turn left on the spot, about once round?"
    turned = floor.drive(question, Motion(0, _TURN_RAD_S), tau / _TURN_RAD_S)
    believed_deg = degrees(turned.heading_rad)
    went_deg = maker.number("How far did it turn, in degrees?", 45, 720, round(believed_deg))
    floor.change(turn_scale=motors.turn_scale * believed_deg / went_deg)
    return floor.changes()


class _Stage:
    """Trial settings, which are saved only if the whole stage succeeds."""

    def __init__(self, bench: Workbench, maker: Maker, raised: bool) -> None:
        self._bench, self.maker, self._raised = bench, maker, raised
        self.motors = bench.config.motors

    def change(self, **settings: float | bool) -> None:
        rounded = {k: v if isinstance(v, bool) else round(v, 3) for k, v in settings.items()}
        try:
            self.motors = MotorsConfig.model_validate(self.motors.model_dump() | rounded)
        except ValidationError as error:
            problem = error.errors()[0]
            raise BrainroverError(
                f"That would make motors.{problem['loc'][0]} {problem['input']}, which is out of "
                "range. Check the measurements, the motors' battery and that nothing rubs, and "
                "calibrate again."
            ) from error

    def changes(self) -> Changes:
        before = dict(self._bench.config.motors)
        return {"motors": {key: value for key, value in self.motors if value != before[key]}}

    def drive(self, question: str, motion: Motion, seconds: float) -> Odometry:
        while self.maker.confirm(question):
            try:
                with ShortDrives(self._bench, self.motors, self._raised) as driver:
                    return driver.drive(motion, seconds)
            except DriveStopped as stop:
                self.maker.say(f"Stopped: {stop}")
        raise BrainroverError("Calibration was ended, and this stage of it was not saved.")


def _is_backward(stand: _Stage, side: str) -> bool:
    half_m_s = _DIRECTION_DUTY * _RAW_M_S / 2
    turn_rad_s = 2 * half_m_s / stand.motors.wheel_base_m * (-1 if side == "left" else 1)
    stand.drive(f"Turn the {side} wheel for 1 s?", Motion(half_m_s, turn_rad_s), 1)
    seen = stand.maker.choose(
        "Which way would it have driven the robot, or did the other wheel turn, or neither?",
        ("forward", "backward", "other", "neither"),
    )
    if seen == "other":
        raise BrainroverError(
            "The motors are swapped. Put the left one on the L298N's OUT1 and OUT2, and the right "
            "one on OUT3 and OUT4."
        )
    if seen == "neither":
        raise BrainroverError(
            f"The {side} motor does not turn. Check the motors' battery, that it shares the "
            "Arduino's ground, and the wires from the Arduino to the L298N."
        )
    return seen == "backward"


def _least_duty(stand: _Stage) -> float:
    stands, turns = 0.0, _MOST_MIN_DUTY
    for _ in range(5):
        duty = (stands + turns) / 2
        stand.drive(f"Try both wheels at {duty:.0%} power for 1 s?", Motion(duty * _RAW_M_S), 1)
        stands, turns = (stands, duty) if stand.maker.confirm("Did both turn?") else (duty, turns)
    return (stands + turns) / 2


def _top_speed(stand: _Stage, side: str, round_m: float) -> float:
    question = f"Turn both wheels for {_RUN_S:g} s, while you count the {side} one's turns?"
    believed_m = stand.drive(question, Motion(_TEST_M_S), _RUN_S).distance_m
    turns = stand.maker.number("How many, to a tenth?", 0.2, 100, round(believed_m / round_m, 1))
    return stand.motors.top_speed_m_s * turns * round_m / believed_m
