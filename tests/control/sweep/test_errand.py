"""Steering by the camera, and the errand in an ordinary room."""

import pytest

from brainrover.controllers.sweep.offers import Offers
from brainrover.core.messages import Odometry, Sound
from brainrover.loop.requests import Stop
from brainrover.navigation.bearings import Bearings
from brainrover.sim.course import load_course
from brainrover.sim.study import Study
from brainrover.vision.colours import NAMED
from brainrover.vision.finding import Picture
from tests.control.sweep.room import Room, block, can
from tests.sim.scenes import model
from tests.vision.scenes import OBJECTS

SOFA = block(2.0, 0.0, 2.8, 3.0, soft=True, rgb=(60, 70, 110))
VEERS = 102  # a rough build that turns 20 degrees in a metre


@pytest.mark.parametrize("by_camera", [True, False])
def test_the_camera_keeps_it_off_a_sofa_that_gives_no_echo(by_camera):
    room = Room(furniture=[SOFA], sweep={"steer_by_camera": by_camera})
    room.say("switch")
    room.say("switch")
    room.wait(7)
    assert len(room.world.soft_touches) == (not by_camera) and not room.world.collisions


@pytest.mark.parametrize("by_camera", [True, False])
def test_the_camera_keeps_unequal_motors_straight(by_camera):
    room = Room(rough=True, seed=VEERS, sweep={"steer_by_camera": by_camera})
    room.say("switch")
    room.say("switch")
    room.until(lambda: room.world.path_m > 2.2)
    assert (abs(room.world.pose.y_m - 1.5) < 0.25) == by_camera


def test_it_takes_a_door_that_is_off_its_aim_and_drives_over_a_rug():
    walls = [block(2.5, 0, 2.6, 1.65), block(2.5, 2.5, 2.6, 3)]
    room = Room(furniture=[*walls, block(1.2, 0.3, 2, 2.7, height_m=0, rgb=OBJECTS["red"])])
    room.drive()
    assert room.world.pose.x_m > 3 and not room.world.collisions
    assert Sound.OFFER_ERRAND not in room.rig.sounds.played


def test_a_scrap_of_rug_between_table_legs_is_not_offered():
    trial = Study(load_course("home"), "sweep", model("alpha")).trial(0)
    config, world = trial.rig.config, trial.rig.world
    bearings = Bearings(config, True)
    bearings.reckoning.move(Odometry(), 0)
    scraps = offered = 0
    for step in range(60):
        world.pose = world.pose._replace(heading_rad=step / 50 - 0.6)
        trial.clock.advance(0.2)
        frame = trial.rig.camera.latest()
        found = Picture(frame.bgr, config.shared).find(NAMED["red"])
        scraps += sum(not seen.lifted and seen.ahead_m < 1.7 for seen in found)
        offered += len(Offers(config, bearings).find(frame, carrying=False))
    assert scraps and not offered


def test_objects_are_offered_in_turn_and_doing_nothing_declines():
    room = Room([can(2.6, 1.15), can(2.7, 1.85), can(3.4, 1.5, "green")], sweep={"offer_s": 10})
    room.drive()
    columns = []
    for _ in range(2):
        room.wait(2)
        assert room.state.startswith("offering") and not room.status.motion.moving
        left, top, right, bottom = room.status.plan.marked
        columns.append(round(160 * (left + right)))
        blue, green, red = room.rig.camera.latest().bgr[round(120 * (top + bottom)), columns[-1]]
        assert red / 2 > max(blue, green)
        room.wait(8.1)
    assert abs(columns[0] - columns[1]) > 50
    assert room.state == "stopped" and not room.status.plan.marked
    room.say("switch")
    room.wait(2)
    assert room.state == "turning"
    assert list(room.rig.sounds.played).count(Sound.OFFER_ERRAND) == 2


def test_it_comes_home_round_a_screen_with_no_encoders_and_through_two_stops():
    screen = block(1.5, 1.3, 1.6, 3, height_m=1)
    room = Room([can(3.6, 1.0)], True, VEERS, furniture=[screen], start=(0.6, 0.9, 0))
    room.fetch()
    room.until(lambda: abs(room.world.turn_rad_s) > 0.5)
    room.trial.robot.submit(Stop())
    room.wait(3)
    room.arm()
    for command in ("stop", "switch"):
        path_m = room.world.path_m
        room.wait(1)
        assert room.state == "paused" and room.world.path_m - path_m < 0.05
        room.say("switch")
        room.wait(9)
        room.say(command)
    room.say("switch")
    room.stand()
    assert room.delivered and room.status.armed and not room.world.carried


def test_it_holds_the_object_up_until_the_next_press():
    room = Room([can(2.0, 1.5)], sweep={"at_home": "hold"})
    room.fetch()
    room.stand()
    assert room.delivered and room.world.carried
    room.say("switch")
    room.stand()
    assert not room.world.carried and room.state.startswith("stopped")


def test_when_lost_it_says_so_and_the_wearer_may_drive():
    room = Room([can(2.0, 1.5)], marker=None)
    room.fetch()
    room.stand()
    assert "cannot find the marker" in room.state and room.rig.sounds.played[-1] is Sound.LOST
    room.say("switch")
    assert room.state == "turning" and room.world.carried and not room.world.collisions
    room.world.carried, room.world.pose = None, room.world.course.start_pose
    room.world.add_thing(can(0.6, 0.4))
    room.stand()
    assert "fetch the red object" in room.state


def test_the_wearer_can_take_it_back_and_is_then_offered_the_way_home():
    room = Room([can(2.6, 1.5)])
    room.fetch()
    for state in ("paused", "fetching", "stopped", "turning"):
        room.say("switch")
        assert room.state.startswith(state)
    room.stand()
    assert "take it home" in room.state
    room.say("switch")
    room.stand()
    assert room.delivered


def test_a_wearer_who_does_nothing_fetches_nothing():
    outcome = Study(load_course("home"), "sweep", model("alpha")).trial(0).sit(60)
    assert outcome.armed and outcome.path_m == outcome.turned_deg == 0
