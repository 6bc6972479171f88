"""Is it really moving? The real loop on a simulated body, given commands through the API."""

import numpy as np
import pytest

from brainrover.config import Config
from brainrover.core.clock import ManualClock
from brainrover.core.messages import Frame, Motion
from brainrover.gate.picture_change import PictureChange
from brainrover.loop import requests as ask
from brainrover.robot import Robot
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.rig import Rig
from tests.sim.scenes import course

TICK_S = 0.05
ROOM = [[(0, 0), (5, 0), (5, 4), (0, 4), (0, 0)]]


def corridor(width_m, length_m=16):
    half_m = width_m / 2
    return [[(-1, -half_m), (length_m, -half_m), (length_m, half_m), (-1, half_m), (-1, -half_m)]]


class Drive:
    def __init__(self, walls, start, *, camera=False, seed=0, rough=False, dead=(), **settings):
        config = Config(**{"driving": {"controller": "posture"}} | settings)
        self.clock = ManualClock()
        scene = course(walls=walls, start=start, rough=rough)
        self.rig = Rig(scene, config, SyntheticBrain(["O1"], 200), self.clock, seed)
        self.rig.camera.working, self.rig.eeg.fault = camera, "silence"
        self.rig.sonars.dead.update(dead)
        self.world, self.robot = self.rig.world, Robot(config, self.rig.devices, self.clock, None)
        self.held = None
        self.run(2)

    def arm(self, mode="commands"):
        self.robot.submit(ask.Presence())
        self.robot.submit(ask.ArmRobot(mode))
        return self

    def command(self, *words):
        for word in words:
            self.robot.submit(ask.Command(word))
        return self

    def run(self, seconds, until=("not_moving", "motion_unconfirmed")):
        """Gives the code that ended it early, and the time that it took."""
        for tick in range(1, round(seconds / TICK_S) + 1):
            if self.held:
                self.robot.submit(ask.Presence())
                self.robot.submit(ask.Hold(self.held))
            self.clock.advance(TICK_S)
            self.rig.advance()
            self.robot.tick()
            if self.robot.status.code in until:
                return self.robot.status.code, tick * TICK_S
        return None, seconds


@pytest.mark.parametrize("ticks_per_m", [0, 1000])
@pytest.mark.parametrize("seed", range(4))
def test_a_range_ahead_that_stays_the_same_is_a_fault_within_3_s(seed, ticks_per_m):
    motors = {"encoder_ticks_per_m": ticks_per_m}
    drive = Drive(ROOM, (1, 2, 8 * seed), seed=seed, motors=motors).arm().command("right")
    assert drive.run(2)[0] is None
    drive.world.stuck = True
    assert drive.run(3)[0] == "not_moving"
    status = drive.robot.status
    assert status.fault and not status.armed and "range ahead" in status.reason

    drive.world.stuck, path_m = False, drive.world.path_m
    assert drive.run(1, until=())[0] is None and drive.world.path_m - path_m < 0.1
    assert drive.arm().command("right").run(2)[0] is None
    assert drive.world.path_m - path_m > 0.5


def test_with_no_echo_ahead_the_picture_gives_the_fault():
    drive = Drive(corridor(1.5), (0, 0, 0), camera=True).arm().command("right")
    drive.run(2)
    drive.world.stuck = True
    assert drive.run(3)[0] == "not_moving" and "picture" in drive.robot.status.reason


def test_ranges_that_stay_the_same_through_a_turn_are_a_fault():
    drive = Drive(ROOM, (1, 1.5, 0)).arm("manual")
    drive.world.stuck, drive.held = True, Motion(0, 0.8)
    assert drive.run(3)[0] == "not_moving"


def test_short_steps_add_up():
    settings = {"driving": {"controller": "step"}, "step": {"forward_m": 0.3}}
    drive = Drive(ROOM, (3, 2, 0), **settings).arm()
    drive.world.stuck = True
    assert [drive.command("forward").run(4)[0] for _ in range(3)][::2] == [None, "not_moving"]


@pytest.mark.parametrize("limit_m", [1.0, 4.0])
def test_with_no_evidence_either_way_each_command_goes_a_bounded_way(limit_m):
    """The camera sees only the horizon."""
    drive = Drive([], (0, 0, 0), camera=True, safety={"max_unconfirmed_m": limit_m}).arm()
    for run in (1, 2):
        assert drive.command("right").run(12)[0] == "motion_unconfirmed"
        drive.run(4, until=())
        assert drive.world.path_m == pytest.approx(run * limit_m, rel=0.1)
        status = drive.robot.status
        assert status.armed and not status.motion.moving and not status.reason


def test_encoders_or_a_held_key_lift_that_bound():
    counted = Drive([], (0, 0, 0), motors={"encoder_ticks_per_m": 1000}).arm().command("right")
    by_hand = Drive([], (0, 0, 0)).arm("manual")
    by_hand.held = Motion(0.5)
    for drive in (counted, by_hand):
        assert drive.run(11)[0] is None and drive.world.path_m > 4.5


@pytest.mark.parametrize("camera", [False, True])
@pytest.mark.parametrize("width_m", [0.8, 1.2, 2.0])
def test_honest_driving_along_a_corridor_is_no_fault(width_m, camera):
    """Encoders hold it straightest, so that its ranges change least."""
    for seed, ticks_per_m in enumerate((0, 1000)):
        speed = {"speed_m_s": min(0.5, width_m / 2)}
        settings = {"motors": {"encoder_ticks_per_m": ticks_per_m}, "posture": speed}
        drive = Drive(corridor(width_m), (0, 0, 0), camera=camera, seed=seed, **settings).arm()
        assert drive.command("right").run(15, until=["not_moving"])[0] is None
        assert drive.world.path_m > 3


@pytest.mark.parametrize("side_m", [1.0, 1.5, 3.0])
def test_turning_in_the_middle_of_a_square_room_is_no_fault(side_m):
    walls = [[(0, 0), (side_m, 0), (side_m, side_m), (0, side_m), (0, 0)]]
    drive = Drive(walls, (side_m / 2, side_m / 2, 0)).arm("manual")
    drive.held = Motion(0, 0.8)
    assert drive.run(16)[0] is None


@pytest.mark.parametrize("controller", ["step", "posture", "hybrid"])
@pytest.mark.parametrize("side", ["left", "right"])
def test_a_silent_side_sonar_lets_no_command_move_it(controller, side):
    drive = Drive(
        ROOM, (1, 2, 0), rough=True, dead=[side], driving={"controller": controller}
    ).arm()
    for word in ("forward", "faster", "right", "left", "left", "reverse"):
        drive.command(word).run(1)
    assert drive.world.pose == drive.world.course.start_pose
    assert drive.robot.status.armed and drive.robot.status.code == "sonar_missing"


def _judged(*pictures):
    change = PictureChange()
    frames = [Frame(np.clip(p, 0, 255).astype(np.uint8), t) for t, p in enumerate(pictures)]
    return [change.judge(frame.time_s, lambda frame=frame: frame) for frame in frames]


def test_noise_and_exposure_do_not_change_a_picture_but_a_shift_does():
    rng = np.random.default_rng(0)
    scene = np.kron(rng.uniform(40, 180, (12, 16, 3)), np.ones((20, 20, 1)))
    noisy = [gain * scene + rng.normal(0, 5, scene.shape) for gain in (1, 1.2)]
    assert _judged(*noisy, np.roll(scene, 3, axis=1)) == ["new", "same", "changed"]


@pytest.mark.parametrize("level", [5, 128])
def test_a_dark_or_blank_picture_is_no_witness(level):
    blank = np.random.default_rng(0).normal(level, 4, (240, 320, 3))
    assert _judged(blank, blank) == ["unknown", "unknown"]


def test_a_camera_that_hangs_is_no_witness():
    frame = Frame(np.kron(np.eye(24, 32), np.ones((10, 10)))[..., None].repeat(3, 2) * 99 + 50, 1.0)
    change = PictureChange()
    assert [change.judge(t, lambda: frame) for t in (1, 2)] == ["new", "unknown"]
