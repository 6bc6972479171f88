from math import radians

import pytest
from pydantic import ValidationError

from brainrover.config import Config
from brainrover.core.messages import STILL, Sound
from brainrover.plugins.controller import create_controller
from tests.control.bench import Bench

WALL = "Something is in the way ahead."


def after(commands="", config=None, **options):
    run = Bench(create_controller("hybrid", Config(**config or {}), "hybrid"), **options)
    for command in commands.split():
        run.tick(command)
    return run


@pytest.mark.parametrize(
    ("commands", "speed_m_s"),
    [
        ("", 0),
        ("slower", 0),
        ("left right", 0),
        ("faster", 0.1),
        ("faster slower", 0.1),
        ("faster faster faster", 0.3),
        ("faster faster left", 0.3),
        ("faster faster slower", 0.1),
        ("faster faster stop", 0),
        ("faster faster stop faster", 0.1),
    ],
)
def test_speeds(commands, speed_m_s):
    assert after(commands).wait(1).motion.speed_m_s == speed_m_s


@pytest.mark.parametrize("start", ["", "faster"])
@pytest.mark.parametrize(("command", "degrees"), [("left", 90), ("right", -90)])
def test_nine_commands_turn_a_right_angle(start, command, degrees):
    run = after(start)
    for _ in range(9):
        run.tick(command)
        run.wait(0.15)
    assert run.odometry.heading_rad == pytest.approx(radians(degrees), abs=0.01)
    assert run.wait(1).motion.turn_rad_s == pytest.approx(0, abs=0.01)


def test_a_burst_of_commands_does_not_wind_up():
    run = after()
    run.tick(*["left"] * 50)
    assert run.wait(1).motion == STILL
    assert run.odometry.heading_rad == pytest.approx(radians(30))


def test_the_opposite_command_and_stop_act_at_once():
    run = after("faster left left")
    assert run.tick("right").motion.turn_rad_s < 0
    assert run.tick("stop").motion == STILL


def test_a_turn_ends_even_with_dead_encoders():
    assert after("left", stalled=True).wait(0.3).motion == STILL


def test_it_holds_its_heading_on_uneven_motors():
    run = after("faster faster", drift_rad_m=0.3)
    run.wait(10)
    assert abs(run.odometry.heading_rad) < 0.05


def test_when_blocked_it_turns_on_the_spot_and_goes_on_slowly():
    run = after("faster faster")
    run.tick(blocked=WALL)
    motion = run.tick("left", blocked=WALL).motion
    assert motion.speed_m_s == 0 and motion.turn_rad_s > 0
    assert run.wait(0.5).motion.speed_m_s == 0.1
    assert run.tick("faster").motion.speed_m_s == 0.3


def test_it_does_not_roll_off_when_a_long_block_clears():
    run = after("faster")
    plans = [run.tick(blocked=WALL) for _ in range(220)]
    assert sum(Sound.STOPPED in plan.sounds for plan in plans) == 1
    assert run.wait(1).motion == STILL


def test_it_stops_after_a_long_run_with_no_command():
    run = after("faster faster", {"hybrid": {"max_run_m": 2}})
    assert run.wait(20).motion == STILL
    assert run.odometry.distance_m == pytest.approx(2, abs=0.05)


def test_disarming_forgets_speed_and_turn():
    run = after("faster faster left left")
    run.controller.halt()
    plan = run.tick()
    assert plan.motion == STILL and plan.waiting


def test_only_changes_of_speed_and_refusals_make_a_sound():
    run = after()
    sounds = [run.tick(word).sounds for word in ("faster", "left", "slower", "reverse", "stop")]
    assert sounds == [(Sound.ACCEPTED,), (), (), (Sound.REJECTED,), (Sound.ACCEPTED,)]


def test_tighter_safety_limits_slow_a_turn_and_keep_its_angle():
    run = after("left", {"safety": {"max_turn_rad_s": 0.2}})
    assert run.tick().motion.turn_rad_s == 0.2
    run.wait(2)
    assert run.odometry.heading_rad == pytest.approx(radians(10))


def test_the_low_speed_cannot_pass_the_high():
    with pytest.raises(ValidationError, match="low_speed_m_s must not"):
        Config(hybrid={"low_speed_m_s": 0.4})
