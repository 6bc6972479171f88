import pytest

from brainrover.config import Config
from brainrover.controllers.posture.controller import Posture
from brainrover.core.messages import STILL, Motion, Sound
from brainrover.plugins.controller import create_controller
from tests.control.bench import Bench

FORWARD, LEFT, RIGHT = Motion(0.5, 0), Motion(0, 0.28), Motion(0, -0.28)
NO_SKIRTING = {"skirt_walls": False}  # or it would first listen for a wall to run beside


def after(commands, settings=None, **options):
    run = Bench(create_controller("posture", Config(posture=settings or {}), "imagery"), **options)
    for command in commands.split():
        run.tick(command)
    return run, run.wait(0.25)


@pytest.mark.parametrize(
    ("commands", "motion"),
    [
        ("right", FORWARD),
        ("left", STILL),
        ("left left", LEFT),
        ("left right", RIGHT),
        ("left left right", FORWARD),
        ("left right right", FORWARD),
        ("left left left", STILL),
        ("left right left", STILL),
        ("right left", STILL),
        ("right right", STILL),
        ("right left right", FORWARD),
        ("left stop right", FORWARD),
        ("left left feet", STILL),
    ],
)
def test_the_papers_table(commands, motion):
    assert after(commands)[1].motion == motion


def test_an_obstacle_leads_to_the_choice_of_a_turn():
    run, _ = after("right", NO_SKIRTING)
    plan = run.tick(blocked="obstacle ahead")
    assert (plan.state, plan.expects) == (Posture.CHOOSING, None)  # the wearer may be resting
    assert run.wait(20).state == Posture.CHOOSING
    plan = run.tick("right")
    assert (plan.motion, plan.expects) == (RIGHT, ("right",))


@pytest.mark.parametrize(
    ("commands", "limit_s"), [("right", 30), ("left left", 22.4), ("left", 10)]
)
def test_every_posture_ends_by_itself(commands, limit_s):
    run, plan = after(commands, stalled=True)
    assert run.wait(limit_s - 1).state == plan.state
    assert run.wait(2).state == Posture.STOPPED


@pytest.mark.parametrize(("evidence", "pace"), [(0.2, 1), (0.4, 0.575), (0.6, 0.15), (0.8, 0.15)])
def test_it_slows_as_a_command_takes_shape(evidence, pace):
    (going, _), (turning, _) = after("right"), after("left left")
    steady, _ = after("right", {"hesitate": False})
    turning.evidence = evidence
    going.evidence = steady.evidence = evidence + 0.2
    assert going.tick().motion.speed_m_s == pytest.approx(0.5 * pace)
    assert turning.tick().motion.turn_rad_s == pytest.approx(0.28 * pace)
    assert steady.tick().motion == FORWARD


def test_a_paradigm_with_slow_cues_has_longer_to_choose():
    run = Bench(create_controller("posture", Config(), "alpha"))
    run.tick("left")
    assert run.wait(25).state == Posture.CHOOSING


def test_slowing_does_not_shorten_a_run():
    run, _ = after("right", {"max_run_m": 2})
    run.evidence = 1
    assert run.wait(40).state == Posture.STOPPED
    assert run.odometry.distance_m == pytest.approx(2, abs=0.1)


def test_the_wheels_come_to_rest_between_turning_and_going():
    run, _ = after("left left")
    plan = run.tick("right")
    assert plan.motion == STILL and not plan.waiting


@pytest.mark.parametrize(
    ("commands", "expects"),
    [
        ("", ()),
        ("right", None),
        ("right left", ()),
        ("left", ("left", "right")),
        ("left left", ("right",)),
        ("left right", ("right",)),
    ],
)
def test_what_the_decoder_is_told_to_expect(commands, expects):
    assert after(commands)[1].expects == expects


@pytest.mark.parametrize(("commands", "way"), [("left left right", 1), ("left right right", -1)])
def test_a_turn_that_fell_short_is_finished_and_the_new_heading_held(commands, way):
    run, _ = after(commands, NO_SKIRTING)
    before_rad = run.odometry.heading_rad
    assert run.tick(blocked="obstacle ahead").motion == Motion(0, way * 0.28)
    assert run.wait(2).motion.speed_m_s == 0.5
    assert run.odometry.heading_rad - before_rad == pytest.approx(way * 0.25, abs=0.03)


def test_it_finishes_a_turn_by_no_more_than_a_right_angle():
    run, plan = after("left left right", NO_SKIRTING)
    while plan.state == Posture.FORWARD:
        plan = run.tick(blocked="obstacle ahead" if plan.motion.speed_m_s else "")
    assert plan.state == Posture.CHOOSING and 1.3 < run.odometry.heading_rad < 1.6


def test_any_command_stops_it_while_it_finishes_a_turn():
    run, _ = after("left left right", NO_SKIRTING)
    run.tick(blocked="obstacle ahead")
    assert run.tick("right").motion == STILL


def test_an_obstacle_long_after_a_turn_leads_to_the_choice():
    run, _ = after("left left right", NO_SKIRTING)
    run.wait(4)
    assert run.tick(blocked="obstacle ahead").state == Posture.CHOOSING


def test_halting_forgets_the_motion():
    run, _ = after("right")
    run.controller.halt()
    assert run.tick().motion == STILL


def test_an_unknown_command_changes_nothing():
    plan = after("right")[0].tick("reverse")
    assert plan.sounds == (Sound.REJECTED,) and plan.motion == FORWARD
