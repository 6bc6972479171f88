from math import radians

import pytest

from brainrover.config import Config
from brainrover.core.messages import Sound
from brainrover.plugins.controller import create_controller
from tests.control.bench import Bench


def bench(settings=None, **options):
    return Bench(create_controller("step", Config(step=settings or {}), "alpha"), **options)


@pytest.mark.parametrize(
    ("command", "distance_m", "turn_deg"),
    [("forward", 2, 0), ("feet", 2, 0), ("reverse", -0.25, 0), ("left", 0, 90), ("right", 0, -90)],
)
def test_a_command_moves_its_set_amount_and_then_waits(command, distance_m, turn_deg):
    run = bench({"forward_m": 2, "reverse_m": 0.25, "turn_deg": 90})
    plan = run.tick(command)
    assert plan.sounds == (Sound.ACCEPTED,) and not plan.waiting
    assert run.wait(20).waiting
    assert run.odometry.distance_m == pytest.approx(distance_m, rel=0.12)
    assert run.odometry.heading_rad == pytest.approx(radians(turn_deg), rel=0.12)


@pytest.mark.parametrize("command", ["stop", "switch"])
def test_a_step_can_be_cut_short(command):
    run = bench()
    run.tick("forward")
    assert not run.tick(command).motion.moving


def test_a_blocked_or_halted_step_is_not_resumed():
    run = bench()
    run.tick("forward")
    assert "blocked" in run.tick(blocked="obstacle ahead").state
    assert not run.tick().motion.moving
    run.tick("left")
    run.controller.halt()
    assert not run.tick().motion.moving


def test_a_step_ends_though_the_odometry_never_moves():
    run = bench(stalled=True)
    run.tick("forward")
    plan = run.wait(8)
    assert not plan.motion.moving and "too long" in plan.state


def test_it_holds_its_heading_against_drift():
    run = bench(drift_rad_m=0.3)
    run.tick("forward")
    run.wait(5)
    assert abs(run.odometry.heading_rad) < 0.06


def test_an_unknown_command_is_refused_aloud():
    plan = bench().tick("faster")
    assert plan.sounds == (Sound.REJECTED,) and not plan.motion.moving
