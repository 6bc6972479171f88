import io
import sys
from math import cos, degrees, pi, sin

import pytest

from brainrover.config import Config
from brainrover.config.file import load_config
from brainrover.config.motors import MotorsConfig
from brainrover.core.errors import BrainroverError
from brainrover.core.messages import Motion
from brainrover.doctor.calibration import calibrate
from brainrover.doctor.questions import Maker
from brainrover.doctor.servo_arm import calibrate_arm
from brainrover.doctor.short_drives import LONGEST_DRIVE_S, DriveStopped, ShortDrives
from brainrover.doctor.workbench import Workbench
from brainrover.sim.parts import SimParts

TRUE = {"flip_right": True, "min_duty": 0.36, "top_speed_m_s": 0.5, "wheel_base_m": 0.19}
ROUND_M = pi * 0.065


class Watcher(Maker):
    """A maker who answers by watching the simulated robot, which starts with default settings."""

    def __init__(self, answers=(), pulses=0, **motors):
        motors = MotorsConfig(**motors, encoder_ticks_per_m=pulses / ROUND_M)
        self.parts = SimParts(Config(motors=motors))
        self.world = self.parts.rig.world
        self.world.walls = ()
        self.bench = Workbench(Config(), self.parts, self._sleep)
        self._side = 0
        self._answers = {
            "Set the poses": "no",
            "Which way": lambda: "forward" if self._rolled_m(self._side) > 0 else "backward",
            "Did both": lambda: "yes" if min(map(self._rolled_m, (0, 1))) > 0.003 else "no",
            "mid-wheel": motors.wheel_base_m * 1000,
            "diameter": "",
            "How many": lambda: round(self._rolled_m(self._side) / ROUND_M, 1),
            "Encoder pulses": pulses,
            "did it go": lambda: round(self._ahead_m * 100),
            "left of the line": lambda: round(self._aside_m * 100),
            "did it turn": lambda: round(degrees(self._turn_rad)),
        } | dict(answers)
        self._base_m = motors.wheel_base_m * motors.turn_scale
        self._forget()

    def say(self, text):
        assert not text.startswith("Stopped"), text  # or it would say yes to a retry for ever

    def ask(self, prompt):
        for words, answer in self._answers.items():
            if words in prompt:
                return str(answer() if callable(answer) else answer)
        self._side = int("right" in prompt)
        self._forget()
        return "yes"

    def _forget(self):
        self._path_m = self._ahead_m = self._aside_m = self._turn_rad = 0.0

    def _rolled_m(self, side):
        return self._path_m + (side - 0.5) * self._base_m * self._turn_rad

    def _sleep(self, seconds):
        self.parts.sleep(seconds)
        step_m = self.world.speed_m_s * seconds
        self._path_m += step_m
        self._turn_rad += self.world.turn_rad_s * seconds
        self._ahead_m += step_m * cos(self._turn_rad)
        self._aside_m += step_m * sin(self._turn_rad)

    def try_out(self, motors, motion, seconds):
        self._forget()
        with ShortDrives(self.bench, motors, raised=True) as driver:
            driver.drive(motion, seconds)
        return self._ahead_m, self._turn_rad


@pytest.fixture(autouse=True)
def coarse_ticks(monkeypatch):
    monkeypatch.setattr("brainrover.doctor.workbench.TICK_S", 0.05)


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "robot.toml"
    path.write_text("# mine\n")
    return path


@pytest.mark.parametrize("pulses", [0, 120])
def test_a_robot_unlike_the_defaults_ends_up_driving_true(path, pulses):
    maker = Watcher(pulses=pulses, turn_scale=1.3, **TRUE)
    saved = list(calibrate(maker.bench, maker, path))
    motors = load_config(path).motors
    assert "motors.flip_right = true" in saved
    assert "# mine" in path.read_text()
    assert (motors.flip_left, motors.wheel_base_m) == (False, 0.19)
    assert motors.min_duty == pytest.approx(0.36, abs=0.02)
    assert motors.encoder_ticks_per_m == pytest.approx(pulses / ROUND_M, rel=0.05)
    ahead_m, turn_rad = maker.try_out(motors, Motion(0.3), 5)
    assert (ahead_m, turn_rad) == pytest.approx((1.5, 0), abs=0.1)
    assert maker.try_out(motors, Motion(0, -1), 5)[1] == pytest.approx(-5, rel=0.05)


def test_without_a_yes_nothing_moves_and_nothing_is_written(path, monkeypatch):
    bench = Watcher().bench
    monkeypatch.setattr(sys, "stdin", io.StringIO("\nmaybe\nno\nn\nNO\n"))
    assert list(calibrate(bench, Maker(), path)) == []
    monkeypatch.setattr(sys, "stdin", io.StringIO("yes\n\n"))
    with pytest.raises(BrainroverError, match="No answer"):
        list(calibrate(bench, Maker(), path))
    assert (bench.parts.rig.world.path_m, path.read_text()) == (0, "# mine\n")


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ({"Which way": "other"}, "swapped"),
        ({"Which way": "neither"}, "left motor does not turn"),
        ({"How many": 99}, "top_speed_m_s .* out of range"),
    ],
)
def test_a_fault_ends_the_stage_with_its_remedy_and_saves_nothing(path, answers, words):
    maker = Watcher(answers)
    with pytest.raises(BrainroverError, match=words):
        list(calibrate(maker.bench, maker, path))
    assert path.read_text() == "# mine\n"


def test_a_test_drive_is_bounded():
    maker = Watcher()
    ahead_m, _ = maker.try_out(MotorsConfig(), Motion(0.1), 600)
    assert ahead_m == pytest.approx(0.1 * LONGEST_DRIVE_S, abs=0.05)
    assert maker.parts.rig.twin.duty == (0, 0)


def test_the_button_stops_a_test_drive():
    maker = Watcher()
    rig = maker.parts.rig

    def sleep(seconds):
        maker.parts.sleep(seconds)
        if rig.world.path_m > 0.1:
            rig.button.press(0.1)

    with ShortDrives(
        Workbench(Config(), maker.parts, sleep), MotorsConfig(), raised=True
    ) as driver:
        with pytest.raises(DriveStopped, match="button"):
            driver.drive(Motion(0.2), 5)
        assert (rig.world.path_m < 0.2, rig.twin.duty) == (True, (0, 0))


def test_on_the_floor_the_gate_stops_a_test_drive_short_of_a_wall():
    parts = SimParts(Config())
    bench = Workbench(Config(), parts, parts.sleep)
    with ShortDrives(bench, MotorsConfig(), raised=False) as driver, pytest.raises(DriveStopped):
        driver.drive(Motion(0.5), 8)
    assert (parts.rig.world.path_m > 1, parts.rig.world.collisions) == (True, [])


def test_the_arms_poses_are_what_was_typed_within_the_limits(path, monkeypatch, capsys):
    typed = [
        *("no", "no", "yes"),
        *("+50", "", "1400", "", "yes"),  # safe
        *("3000", "wide", "-100", ""),  # open
        *("1100", "", "", "no", "", "1800", "", "yes"),  # reach
        *("1650", ""),  # closed
        *("+300", "", "", "yes"),  # carry
        *("", "yes"),
    ]
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(typed) + "\n"))
    bench = Watcher().bench
    list(calibrate(bench, Maker(), path))
    arm = load_config(path).arm
    assert (arm.enabled, arm.open_us, arm.closed_us) == (True, 1200, 1650)
    assert (arm.safe_us, arm.reach_us, arm.carry_us) == ((1550, 1400), (1100, 1800), (1400, 1800))
    assert "outside arm.gripper_limits_us, 900 to 2100" in capsys.readouterr().err
    assert [servo.pulse_us for servo in bench.parts.servos.values()] == [None] * 3


def test_the_button_stops_the_arm_where_it_is(monkeypatch, capsys):
    parts = SimParts(Config())

    def sleep(seconds):
        parts.sleep(seconds)
        if parts.servos[12].pulse_us > 1600:
            parts.rig.button.press(0.1)

    typed = ["yes", "2100", "", "", "yes", "", "", "", "yes", "", "", "", "yes", ""]
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(typed) + "\n"))
    found = calibrate_arm(Workbench(Config(), parts, sleep), Maker())
    assert 1600 < found["arm"]["safe_us"][0] < 1650
    assert "Stopped by the button" in capsys.readouterr().err
