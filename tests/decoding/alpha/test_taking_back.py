"""Closures between code frames, on the real loop."""

import pytest

from brainrover.core.messages import Sound
from brainrover.loop.requests import StartFrame
from brainrover.paradigms.alpha.codes import CODES
from brainrover.sim.behaviour import Act
from brainrover.sim.brain import Traits
from tests.sleep.scene import Scene


def having_sent(code):
    scene = Scene(controller="step", traits=Traits(alpha_gain=10))
    scene.ask(StartFrame())
    while scene.status.listening:
        bit = scene.status.bit
        scene.wearer.played = Act(
            "closed" if code and bit is not None and CODES[code][bit] else "open"
        )
        scene.trial.tick()
    assert scene.commands == [code] * bool(code)
    scene.rig.sounds.played.clear()
    return scene


def close_after(scene, seconds):
    scene.run(seconds, "open")
    scene.run(2.2, "closed")
    scene.run(3, "open")


@pytest.mark.parametrize("code", ["left", "right"])
def test_a_closure_just_after_a_turn_turns_back(code):
    scene = having_sent(code)
    heading_rad = scene.rig.world.pose.heading_rad
    close_after(scene, 1.2)
    assert scene.commands == [code, "undo"] and scene.trial.turned_rad > 1
    assert scene.rig.world.pose.heading_rad == pytest.approx(heading_rad, abs=0.12)
    assert Sound.GET_READY not in scene.rig.sounds.played


def test_a_straight_step_that_is_taken_back_does_not_reverse():
    scene = having_sent("forward")
    close_after(scene, 0.5)
    assert scene.commands == ["forward", "undo"] and scene.status.plan.waiting
    assert scene.status.link.odometry.distance_m == pytest.approx(scene.rig.world.path_m, abs=0.03)


def test_a_closure_just_after_an_empty_frame_opens_no_new_one():
    scene = having_sent(None)
    close_after(scene, 1.2)
    assert list(scene.rig.sounds.played) == [Sound.REJECTED] and not scene.commands


def test_a_later_closure_opens_a_frame_and_takes_nothing_back():
    scene = having_sent("left")
    close_after(scene, 4)
    assert scene.commands == ["left"] and scene.status.listening
