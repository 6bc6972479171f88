"""Kernel events, through the real driver and loop, to the simulated wheels."""

from dataclasses import replace

import pytest
from pydantic import ValidationError

from brainrover.config import Config
from brainrover.core.clock import ManualClock
from brainrover.core.errors import InputError
from brainrover.core.messages import Intent, Sound
from brainrover.hardware.key import InputKey
from brainrover.loop import requests as ask
from brainrover.robot import Robot
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.course import load_course
from brainrover.sim.rig import Rig
from tests.key.remotes import NAME, VOLUME_UP, Remote
from tests.sim.scenes import model

TICK_S = 0.04


class Scene:
    def __init__(self, root, role="button", controller="step", headset=True):
        key = {"device": NAME, "codes": [VOLUME_UP], "role": role}
        config = Config(key=key, driving={"controller": controller})
        self.clock, self.remote, self.events = ManualClock(), Remote(root), []
        brain = SyntheticBrain(config.eeg.channels, 200)
        self.rig = Rig(load_course("rooms"), config, brain, self.clock)
        self.rig.eeg.fault = None if headset else "silence"
        devices = replace(self.rig.devices, key=InputKey(self.clock, root))
        bundle = model("alpha") if headset else None
        self.robot = Robot(config, devices, self.clock, bundle, [self.events.append])
        self.run(4)

    def run(self, seconds):
        for _ in range(round(seconds / TICK_S)):
            self.clock.advance(TICK_S)
            self.rig.advance()
            self.robot.tick()
        return self.robot.status

    def click(self, times=1, then_s=1.0):
        for _ in range(times):
            self.remote.click()
            self.run(0.32)
        return self.run(then_s)

    def ask(self, request):
        future = self.robot.submit(request)
        self.run(TICK_S)
        return future.result(0)

    def hold_the_button(self):
        self.rig.button.press(1.3)
        return self.run(1.6)


@pytest.mark.parametrize("presses", range(1, 8))
def test_three_presses_arm_and_five_calibrate(tmp_path, presses):
    scene = Scene(tmp_path)
    status = scene.click(presses)
    assert (status.armed, bool(status.calibration)) == (presses == 3, presses == 5)
    assert (Sound.GET_READY in scene.events) == (presses >= 3)


def test_slow_presses_and_a_bouncing_contact_do_not_arm(tmp_path):
    scene = Scene(tmp_path)
    assert not any(scene.click().armed for _ in range(3))
    for _ in range(3):
        scene.remote.click()
        scene.run(0.08)
    assert not scene.run(1.5).armed


def test_a_key_that_can_be_held_arms_as_the_button_does(tmp_path):
    scene = Scene(tmp_path)
    scene.remote.set(1)
    assert not scene.run(1.3).armed
    scene.remote.set(0)
    assert scene.run(2).armed


@pytest.mark.parametrize("presses", [1, 3, 4, 6])
def test_the_first_press_stops_it_and_pressing_on_does_not_start_anything(tmp_path, presses):
    scene = Scene(tmp_path)
    scene.ask(ask.ArmRobot("commands"))
    scene.ask(ask.Command("forward"))
    assert scene.run(0.5).motion.moving
    scene.remote.click()
    assert not scene.run(TICK_S).armed
    scene.run(0.3)
    status = scene.click(presses - 1, then_s=2.5)
    assert not (status.armed or status.calibration or status.fault)
    assert scene.click(3).armed


def test_presses_meant_as_a_stop_do_not_arm_a_robot_that_had_just_stopped(tmp_path):
    scene = Scene(tmp_path)
    scene.ask(ask.ArmRobot("commands"))
    scene.run(0.2)
    scene.ask(ask.Stop())
    scene.run(0.5)
    assert not scene.click(3).armed


def test_while_it_waits_for_a_code_one_press_starts_it_and_two_stop(tmp_path):
    scene = Scene(tmp_path)
    scene.click(3)
    assert scene.click().listening
    assert scene.run(12).armed and not scene.click(2).armed


@pytest.mark.parametrize(("role", "mode"), [("button", "eeg"), ("switch", "key")])
def test_vanishing_is_a_fault_that_stands_until_it_is_armed_again(tmp_path, role, mode):
    scene = Scene(tmp_path, role, "sweep")
    scene.ask(ask.ArmRobot(mode))
    scene.remote.vanish()
    status = scene.run(TICK_S)
    assert (status.armed, status.fault, status.code) == (False, True, "key_gone")
    with pytest.raises(InputError, match="Press it to wake it"):
        scene.ask(ask.ArmRobot(mode))
    scene.remote = Remote(tmp_path, number=9)
    status = scene.click(then_s=2)
    assert not status.armed and not status.key.trouble
    assert scene.hold_the_button().armed


def test_as_the_switch_it_drives_with_no_model_and_no_headset(tmp_path):
    scene = Scene(tmp_path, "switch", "sweep", headset=False)
    assert Sound.READY in scene.events and not scene.click(3).armed
    status = scene.hold_the_button()
    assert status.mode == "key" and status.armed and not scene.run(25).motion.moving
    turning = scene.click().motion
    assert turning.turn_rad_s and not turning.speed_m_s
    assert scene.click().motion.speed_m_s > 0
    status = scene.click()
    assert status.armed and not status.motion.moving and scene.rig.world.path_m > 0.2
    assert [e.command for e in scene.events if isinstance(e, Intent)] == ["switch"] * 3


def test_beside_eeg_the_switch_wakes_the_robot_and_drives_it(tmp_path):
    scene = Scene(tmp_path, "switch", "sweep")
    scene.ask(ask.ArmRobot("eeg"))
    assert scene.run(25).sleep.state == "asleep"
    status = scene.click()
    assert status.sleep.state == "awake" and status.motion.turn_rad_s


@pytest.mark.parametrize(("role", "controller"), [("button", "sweep"), ("switch", "step")])
def test_driving_with_the_key_needs_the_role_and_the_controller(tmp_path, role, controller):
    with pytest.raises(InputError, match="Choose the key as the switch"):
        Scene(tmp_path, role, controller).ask(ask.ArmRobot("key"))


@pytest.mark.parametrize("key", [{"device": NAME}, {"role": "both"}, {"codes": [0]}])
def test_settings_that_make_no_key_are_refused(key):
    with pytest.raises(ValidationError):
        Config(key=key)
