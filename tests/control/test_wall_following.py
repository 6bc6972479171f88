"""The posture controller among walls, through the real loop, sonars and gate."""

from math import degrees, radians, sin
from random import Random

import pytest

from brainrover.config import Config
from brainrover.controllers.posture.controller import Posture
from brainrover.loop.requests import ArmRobot, Command
from brainrover.sim.behaviour import IDLE
from brainrover.sim.study import Study
from tests.sim.scenes import course, model

WALL = [(-20, 0), (20, 0)]


def with_a_door(from_m, to_m):
    return [
        [(end, 0), (jamb, 0), (jamb, 0.1), (end, 0.1)] for end, jamb in ((-20, from_m), (20, to_m))
    ]


class Drive:
    """Sets off toward the line y = 0, at a slant to it, and gives no other command."""

    def __init__(self, slant_deg, walls=(WALL,), seed=0, ticks_per_m=1000, **posture):
        start = (0, -0.6 - 1.2 * sin(radians(slant_deg)), slant_deg)
        config = Config(posture=posture, motors={"encoder_ticks_per_m": ticks_per_m})
        track = course(start=start, walls=walls, goal=(50, 50, 51, 51))
        self.trial = Study(track, "posture", model("alpha"), config=config).trial(seed, manual=True)
        self.trial.wearer.arming, self.trial.wearer.played = False, IDLE
        self.world = self.trial.rig.world
        self.wait(2)
        self.trial.robot.submit(ArmRobot("commands"))
        self.wait(0.2)
        self.say("right")

    @property
    def state(self):
        return self.trial.status.plan.state

    def say(self, command):
        self.trial.robot.submit(Command(command))
        self.wait(0.1)

    def wait(self, seconds):
        end_s = self.trial.clock() + seconds
        while self.trial.clock() < end_s:
            self.trial.tick()
        return self


@pytest.mark.parametrize(
    ("slant_deg", "ticks_per_m"), [(20, 1000), (50, 1000), (140, 1000), (50, 0)]
)
def test_it_runs_beside_a_wall_that_it_meets_at_a_slant(slant_deg, ticks_per_m):
    drive = Drive(slant_deg, ticks_per_m=ticks_per_m).wait(18)
    x_m, y_m, heading_rad = drive.world.pose
    assert drive.state == Posture.FORWARD and not drive.world.collisions
    assert abs(x_m) > 4 and -0.6 < y_m < -0.25
    assert degrees(heading_rad) == pytest.approx(0 if slant_deg < 90 else 180, abs=12)


@pytest.mark.parametrize(("slant_deg", "skirt_walls"), [(90, True), (40, False)])
def test_a_square_wall_or_the_setting_leaves_the_choice_to_the_wearer(slant_deg, skirt_walls):
    drive = Drive(slant_deg, skirt_walls=skirt_walls).wait(9)
    assert drive.state == Posture.CHOOSING and not drive.world.collisions
    assert degrees(drive.world.pose.heading_rad) == pytest.approx(slant_deg, abs=10)


def test_it_turns_in_at_a_door_and_takes_up_the_aim_again():
    drive = Drive(35, with_a_door(4, 5.5)).wait(26)
    assert drive.world.pose[1] > 1 and not drive.world.collisions
    assert degrees(drive.world.pose.heading_rad) == pytest.approx(35, abs=12)


def test_it_passes_a_door_that_the_wearer_did_not_aim_through():
    drive = Drive(9, with_a_door(6, 7)).wait(20)
    assert drive.world.pose[0] > 8 and drive.world.pose[1] < 0 and not drive.world.collisions


@pytest.mark.parametrize("hand", ["left", "right"])
def test_in_a_corner_either_hand_turns_it_the_open_way(hand):
    drive = Drive(35, [WALL, [(5, 0), (5, -9)]]).wait(18)
    assert drive.state == Posture.CHOOSING
    drive.say(hand)
    assert drive.state == Posture.RIGHT


def test_a_command_stops_it_beside_the_wall():
    drive = Drive(35).wait(10)
    drive.say("left")
    assert drive.wait(0.5).state == Posture.STOPPED and drive.trial.status.motion.speed_m_s == 0


@pytest.mark.parametrize(("slant_deg", "seed"), [(35, 15), (40, 4), (45, 0)])
def test_it_does_not_crawl_into_a_wall_that_it_is_not_following(slant_deg, seed, monkeypatch):
    """As when it curves toward an aim that is too steep to skirt, and the front echoes are lost."""
    monkeypatch.setattr("brainrover.navigation.wall_following.STEEPEST_RAD", 0.0)
    drive = Drive(slant_deg, seed=seed)
    drive.trial.rig.sonars.lies["front"] = None
    assert not drive.wait(8).world.collisions
    assert drive.world.pose[1] > -0.4


@pytest.mark.slow
def test_it_hardly_ever_touches_a_wall_or_a_door_of_any_width():
    rng, touches = Random(0), 0
    for seed in range(300):
        from_m = rng.uniform(1, 5)
        walls = with_a_door(from_m, from_m + rng.uniform(0.2, 1.6))
        drive = Drive(rng.uniform(5, 85), walls, seed, rng.choice([0, 1000])).wait(25)
        touches += bool(drive.world.collisions)
    print(f"{touches} of 300 touched")
    assert touches <= 1
