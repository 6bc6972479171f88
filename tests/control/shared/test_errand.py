import pytest

from brainrover.config.shared import SharedConfig
from brainrover.core.messages import Sound
from brainrover.loop.requests import Stop
from brainrover.sim.course import Thing
from tests.control.shared.errands import CROSSROADS, FORK, Errand

LONG = [[(-0.5, 0.5), (6, 0.5), (6, -0.5), (-0.5, -0.5)]]


def assert_stopped_for(errand, words):
    errand.go()
    errand.wait(0.5)
    assert errand.status.fault and words in errand.status.reason
    assert errand.world.speed_m_s == pytest.approx(0, abs=0.01) and not errand.world.collisions


def test_wrong_choices_cost_time_and_not_the_errand():
    errand = Errand(CROSSROADS, motors={"encoder_ticks_per_m": 0})
    assert errand.go("forward") == ("left", "forward", "right")
    assert errand.go("left") == ("forward", "right")  # a dead end
    errand.go("right")  # out by another entrance; the one way left is then taken unasked
    assert errand.delivered and errand.status.reason == "It fetched the red object."
    assert errand.states.count("going back from a dead end") == 2
    assert Sound.DONE in errand.rig.sounds.played


def test_a_choice_toward_a_wall_is_asked_again_and_reverse_goes_back():
    errand = Errand(FORK)
    assert errand.go("forward") == ("left", "forward")
    errand.wait(1)
    pose = errand.world.pose
    assert errand.go("right") == ("left", "forward") and errand.world.pose == pose
    assert errand.rig.sounds.played[-1] == Sound.REJECTED
    assert errand.go("reverse") == ("forward",) and abs(errand.world.pose.x_m) < 0.08
    assert errand.go("forward") == ("left", "forward")


def test_it_stands_until_told_to_go_and_when_told_to_stop():
    errand = Errand(FORK)
    errand.wait(5)
    assert errand.world.path_m == 0
    errand.go("forward")
    errand.say("forward")
    errand.until(lambda: errand.world.pose.x_m > 0.9)
    errand.say("stop")
    errand.wait(3)
    assert errand.status.plan.waiting and errand.world.pose.x_m < 0.98
    assert errand.go("reverse") == ("left", "forward")  # the way that was left is still on offer


def test_a_wider_maze_poor_motors_and_bad_echoes():
    motors = {"encoder_ticks_per_m": 0, "trim": 0.03}
    errand = Errand(FORK, width_m=0.7, motors=motors, shared={"colour": "blue"})
    errand.world._base_m *= 1.1  # every turn falls short
    errand.rig.sonars.lost_share = 0.1
    errand.go("forward", "left")  # by the room it has turned, and has learned by how much
    assert errand.delivered and errand.trial.mission.wanted.rgb[2] > 150


def test_a_grip_that_slips_is_tried_again_and_so_is_the_next_errand():
    errand = Errand()
    arm = errand.rig.devices.arm
    arm.slip_share = 1
    errand.set_off()
    errand.until(lambda: arm.grips == 1)
    arm.slip_share = 0
    errand.go()
    assert errand.delivered and arm.grips == 2
    errand.arm()
    assert errand.go() == ("forward",) and abs(errand.world.pose.bearing_to((9, 0))) < 0.2


def test_a_gripper_that_is_not_where_the_settings_say_gives_up():
    errand = Errand()
    errand.rig.devices.arm._reach_m += 0.07
    errand.go("forward")
    assert_stopped_for(errand, "could not pick up the red object in 4 tries")
    assert errand.world.pose.x_m < 0.2


def test_it_does_not_claim_an_object_that_it_dropped():
    errand = Errand()
    errand.set_off()
    errand.until(lambda: "home" in errand.status.plan.state and errand.world.pose.x_m < 0.8)
    errand.world.carried = None
    assert_stopped_for(errand, "dropped")


def test_an_unplugged_sonar_stops_it_and_the_errand_can_go_on():
    errand = Errand()
    errand.set_off()
    errand.rig.sonars.dead.add("left")
    assert_stopped_for(errand, "left sonar is not answering")
    errand.rig.sonars.dead.clear()
    errand.wait(1)
    errand.arm()
    errand.wait(0.2)
    assert errand.go() == () and not errand.status.motion.moving
    errand.go("forward")
    assert errand.delivered


def test_a_robot_that_was_carried_back_starts_afresh():
    errand = Errand(FORK)
    errand.go("forward")
    errand.trial.robot.submit(Stop())
    errand.wait(1)
    errand.world.restart()
    errand.wait(1)
    errand.arm()
    assert errand.go() == ("forward",)


@pytest.mark.parametrize("ahead_m", [0.25, 0.7])
def test_an_obstacle_stops_it(ahead_m):
    errand = Errand(LONG, colours=["red"])
    errand.world.things = ()
    errand.set_off(0.5)
    errand.world.add_thing(Thing(x_m=0.55 + ahead_m, y_m=0.03, radius_m=0.06))
    assert_stopped_for(errand, "Something is in the way")
    assert "waiting: something is in the way" in errand.states


def test_it_goes_on_when_an_obstacle_is_taken_away():
    errand = Errand(LONG, colours=["red"])
    errand.world.things = ()
    errand.set_off(0.5)
    errand.world.add_thing(Thing(x_m=1.0, y_m=0, radius_m=0.06))
    errand.until(lambda: "in the way" in errand.status.plan.state)
    errand.world.things = ()
    errand.until(lambda: errand.world.pose.x_m > 1.3, within_s=30)


@pytest.mark.parametrize(
    ("fault", "words"), [("covered", "camera is covered"), ("working", "no picture")]
)
def test_a_blind_camera_brings_it_home_with_the_reason(fault, words):
    errand = Errand()
    setattr(errand.rig.camera, fault, fault == "covered")
    errand.go("forward")
    assert_stopped_for(errand, words)
    assert errand.world.pose.x_m < 0.15


def test_a_missing_object_brings_it_home_with_the_reason():
    errand = Errand(colours=["green", "blue"])
    errand.go("forward")
    assert_stopped_for(errand, "no red object here, only blue, green")


def test_an_empty_room_ends_the_search():
    errand = Errand()
    errand.world.things = ()
    errand.go("forward")
    assert_stopped_for(errand, "No way led to the red object")


@pytest.mark.parametrize("tables", [{"arm": {"enabled": False}}, {"camera": {"kind": "none"}}])
def test_with_no_arm_or_camera_it_drives_the_maze_and_says_so(tables):
    errand = Errand(**tables)
    errand.go("forward")
    assert f"cannot fetch: it has no {next(iter(tables))}" in errand.status.reason
    assert errand.world.pose.x_m > 0.9 and errand.trial.mission.judge(errand.status) is False


def test_an_error_in_the_errand_does_not_spoil_the_next():
    errand = Errand()
    errand.rig.devices.arm.move = None
    errand.go("forward")
    assert "The program failed" in errand.status.reason
    del errand.rig.devices.arm.move
    errand.rig.camera.latest = None
    errand.arm()
    errand.go("forward")
    assert "The program failed" in errand.status.reason and errand.world.pose.x_m > 0.9
    errand.world.restart()
    errand.wait(1)
    errand.arm()
    assert errand.go() == ("forward",)


def test_a_reach_that_the_gate_would_not_allow_is_refused():
    with pytest.raises(ValueError, match=r"reach_m must be at least 0\.16"):
        SharedConfig(object_width_m=0.1)


def test_it_will_not_set_out_from_open_floor():
    errand = Errand()
    errand.world.walls = ()
    errand.go("forward")
    assert_stopped_for(errand, "between two walls")
