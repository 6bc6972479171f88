"""Falling asleep and waking, on the real loop with synthetic wearers."""

import sys
from unittest.mock import PropertyMock, patch

import pytest
from pydantic import ValidationError

from brainrover.config import Config
from brainrover.core.errors import InputError
from brainrover.core.messages import Sound
from brainrover.loop import requests as ask
from brainrover.loop.stream import Stream
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.sim.behaviour import IDLE
from brainrover.sim.brain import Traits
from tests.plugins.installing import install_example
from tests.plugins.test_plugins import run
from tests.sleep.scene import Scene

WAYS = [(name, each.controllers[0]) for name, each in PARADIGMS.items()]
BLINKS = """
from brainrover.storage.bundle import Bundle
from brainrover_blink.decoder import CLASSES
from tests.sleep.scene import Scene

bundle = Bundle("blink", "count", ("Fp1", "Fp2"), 200, CLASSES, settings={"threshold_uv": 70})
scene = Scene(controller="posture", bundle=bundle)
scene.fall_asleep()
scene.run(6, "double")
assert scene.state == "waking" and not scene.commands, scene.status
scene.wake()
scene.set_off()
"""


def test_it_falls_asleep_after_20_s_and_stays_armed():
    scene = Scene()
    assert 19 < scene.fall_asleep() < 20
    status = scene.status
    assert status.armed and status.plan.state == "asleep" and not status.fault
    assert "No command" in status.sleep.why and "close your eyes" in status.sleep.prompt
    assert scene.rig.sounds.played[-1] == Sound.ASLEEP


@pytest.mark.parametrize(
    ("paradigm", "controller"), [*WAYS, ("alpha", "shared"), ("alpha", "sweep")]
)
def test_the_wearer_wakes_it_with_no_hands_and_drives_on(paradigm, controller):
    scene = Scene(paradigm, controller)
    scene.fall_asleep()
    before = scene.wearer.presses, scene.commands, scene.rig.world.path_m
    scene.wake(120)
    scene.run(2)
    assert (scene.wearer.presses, scene.commands, scene.rig.world.path_m) == before
    assert Sound.AWAKE in scene.rig.sounds.played
    scene.wearer.played = None
    scene.until(lambda: scene.status.motion.moving)


def test_a_plug_in_is_woken_with_no_code_of_its_own(tmp_path):
    install_example(tmp_path)
    run(tmp_path, sys.executable, "-c", BLINKS)


def test_closures_that_ignore_the_cues_move_nothing_and_lengthen_the_wait():
    scene, waits_s = Scene(after_s=5), []
    scene.fall_asleep()
    for _ in range(3):
        scene.until(lambda: not scene.status.sleep.wait_s)
        scene.call()
        scene.fall_asleep()
        waits_s.append(scene.status.sleep.wait_s)
    assert waits_s[0] < waits_s[1] < waits_s[2] and "Try again in" in scene.status.sleep.prompt
    scene.run(6, "closed")
    assert scene.state == "asleep"  # not even the cues, until the wait is over
    assert not scene.commands and scene.trial.turned_rad == 0
    scene.wake(120)


@pytest.mark.parametrize("controller", ["sweep", "shared"])
def test_eyes_that_stay_shut_in_mid_drive_put_it_to_sleep(controller):
    scene = Scene(controller=controller, traits=Traits(alpha_gain=6))
    scene.set_off()
    scene.run(3, "open")
    scene.run(7, "closed")
    assert scene.state == "asleep" and "dozing" in scene.status.sleep.why
    assert not scene.status.motion.moving


def test_dozing_ends_a_move_that_the_same_closure_began():
    scene = Scene(traits=Traits(alpha_gain=10))
    scene.run(3, "closed")
    scene.run(4, "open")
    scene.run(3.5, "closed")
    assert scene.status.plan.state == "going forward"
    scene.until(lambda: scene.state == "asleep", 3)
    assert not scene.status.motion.moving and scene.rig.world.path_m < 1.5


def test_closures_a_few_seconds_apart_are_driving_and_not_dozing():
    scene = Scene()
    for count in range(1, 13):
        scene.run(0, "closed")
        scene.until(lambda count=count: len(scene.commands) == count, 5)
        scene.run(3, "open")
    assert Sound.ASLEEP not in scene.rig.sounds.played


def test_it_goes_only_so_far_on_one_waking_and_an_errand_survives_that():
    scene = Scene(controller="shared", max_travel_m=3)
    scene.set_off()
    scene.until(lambda: scene.state == "asleep", 120)
    assert "long way" in scene.status.sleep.why and scene.rig.world.path_m < 3
    outcome = scene.trial.run()
    assert outcome.succeeded and outcome.button_presses == 0 and len(outcome.wakings_s) >= 2


@pytest.mark.parametrize("controller", ["sweep", "step"])
def test_the_button_and_the_api_wake_it_and_stopping_always_works(controller):
    scene = Scene(controller=controller, after_s=5)
    scene.fall_asleep()
    scene.rig.button.press()
    scene.run(0.3)
    assert scene.state == "awake" and scene.status.listening == (controller == "step")
    scene.fall_asleep()
    scene.ask(ask.StartFrame())
    assert scene.state == "awake"
    scene.fall_asleep()
    scene.rig.button.press(1.3)
    scene.run(1.6)
    assert not scene.status.armed and scene.state is None
    with pytest.raises(InputError, match="Arm it first"):
        scene.ask(ask.StartFrame())
    scene.ask(ask.ArmRobot())
    scene.fall_asleep()
    scene.call()
    scene.ask(ask.Stop())
    assert not scene.status.armed and scene.state is None


@pytest.mark.parametrize("mode", ["commands", "manual"])
def test_the_other_modes_never_sleep(mode):
    scene = Scene(controller="step", after_s=5)
    scene.fall_asleep()
    scene.ask(ask.Stop())
    scene.ask(ask.ArmRobot(mode))
    scene.run(8)
    scene.ask(ask.Command("forward") if mode == "commands" else ask.Hold(ask.Motion(0.2)))
    assert scene.status.motion.moving and scene.state is None


def test_an_unfamiliar_head_must_pass_the_cues_whatever_is_pressed():
    scene = Scene()
    scene.set_off()
    with patch.object(Stream, "unfamiliar", PropertyMock(return_value="Another head.")):
        scene.run(0.1, "open")
        assert scene.state == "asleep" and not scene.status.motion.moving
        scene.ask(ask.StartFrame())
        assert scene.state == "waking" and "does not match" in scene.status.sleep.why
        scene.ask(ask.Stop())
        scene.ask(ask.ArmRobot())
        assert scene.state == "waking"
        scene.wake()
        scene.set_off()


def drop_out(scene):
    scene.wearer.played, scene.rig.eeg.fault = IDLE, "silence"
    scene.run(5)
    assert scene.status.fault and scene.status.code == "eeg_silent"
    scene.rig.eeg.fault = None
    scene.run(4)


@pytest.mark.parametrize(("paradigm", "controller"), [("alpha", "sweep"), ("p300", "step")])
def test_the_cues_arm_it_again_after_a_drop_out_if_that_is_set(paradigm, controller):
    scene = Scene(paradigm, controller, rearm_after_dropout=True)
    drop_out(scene)
    assert not scene.status.armed and "radio" in scene.status.sleep.why
    scene.wake()
    assert scene.status.armed and not scene.status.fault and scene.wearer.presses == 1


@pytest.mark.parametrize(
    "spoil",
    [
        pytest.param(None, id="not set"),
        pytest.param(lambda scene: scene.ask(ask.Stop()), id="STOP"),
        pytest.param(lambda scene: scene.rig.button.press(), id="the button"),
        pytest.param(lambda scene: scene.rig.twin.reset(), id="the Arduino restarts"),
        pytest.param(lambda scene: scene.rig.sonars.dead.add("left"), id="a sonar dies"),
    ],
)
def test_anything_more_than_a_drop_out_needs_a_deliberate_arming(spoil):
    scene = Scene(rearm_after_dropout=bool(spoil))
    drop_out(scene)
    if spoil:
        spoil(scene)
    scene.run(1)
    scene.run(4, "closed")
    assert scene.state is None and not scene.status.armed


@pytest.mark.parametrize("looser", [{"after_s": 21}, {"max_travel_m": 51}, {"enabled": False}])
def test_sleep_cannot_be_loosened(looser):
    with pytest.raises(ValidationError):
        Config(sleep=looser)


@pytest.mark.parametrize(
    ("traits", "doubted"), [(Traits(), False), (Traits(alpha_uv=9, mu_uv=14), True)]
)
def test_imagery_asks_for_the_cues_of_a_head_that_is_only_a_little_different(traits, doubted):
    scene = Scene("imagery", "posture", traits=traits)
    scene.run(16)
    assert not scene.status.unfamiliar
    assert ("does not match" in scene.status.sleep.why) == doubted


def test_the_first_imagery_command_after_arming_needs_more_evidence():
    def first_command_s(scene):
        scene.run(0, "right")
        return scene.until(lambda: scene.commands, 20)

    guarded, woken = Scene("imagery", "sweep"), Scene("imagery", "sweep", after_s=10)
    woken.fall_asleep()
    woken.ask(ask.StartFrame())
    for scene in (guarded, woken):
        scene.run(2)
    assert first_command_s(woken) + 0.5 < first_command_s(guarded)
