"""From power-on to a finished drive with no screen: the wearer has only the button and buzzer."""

import time
from contextlib import closing
from types import SimpleNamespace

import pytest

from brainrover.config import Config
from brainrover.config.file import update_config
from brainrover.core.errors import InputError
from brainrover.core.messages import Sound
from brainrover.hardware import sounds
from brainrover.hardware.pi import open_devices
from brainrover.hardware.tones import TONES
from brainrover.paradigms.alpha.codes import CODES
from brainrover.service.backend import Backend
from brainrover.service.service import Service
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.devices import SimEeg
from brainrover.sim.sketch_twin import SketchTwin
from brainrover.storage.data_folder import Store
from tests.hardware.header import wire_sonars
from tests.waiting import wait_for


class Home:
    """The real service on mock pins. Only the EEG board and the Arduino are simulated."""

    def __init__(self, store, factory, clock):
        self.clock, self.button = clock, factory.pin(26)
        self.brain = SyntheticBrain(("O1", "O2"), 200.0, seed=2)
        self.eeg, self.twin = SimEeg(self.brain, clock), SketchTwin(clock)
        self.eeg.fault = "silence"
        self.sensors = wire_sonars(Config().sonars, factory, clock)
        self.wheels = set()
        self._pitches, self._due, self._heard = [], [], []
        buzzer = factory.pin(18)
        set_frequency = buzzer._set_frequency
        buzzer._set_frequency = lambda hz: set_frequency(hz) or (hz and self._pitches.append(hz))
        self.service = Service(store, store.config_path, self._open, clock)
        self.service.listeners.append(lambda e: isinstance(e, Sound) and self._due.append(e))

    def _open(self, config):
        return Backend(
            open_devices(config, self.clock, eeg=self.eeg, open_port=self.twin.open_port)
        )

    def close(self):
        self.service.close()

    def wait(self, seconds):
        for _ in range(round(seconds / 0.04)):
            self.clock.advance(0.04)
            for sensor in self.sensors.values():
                sensor.update()
            self.service.tick()
            if all(duty := self.twin.duty):
                self.wheels.add(tuple("+" if wheel > 0 else "-" for wheel in duty))
            if self._due:  # it counts as heard only once the buzzer's pin has played it
                notes = [tone.pitch_hz for tone in TONES[self._due[-1]] if tone.pitch_hz]
                wait_for(lambda notes=notes: self._pitches[-len(notes) :] == notes)
                self._heard.append(self._due[-1])
                self._due, self._pitches[:] = [], []

    def hear(self, *expected, within_s=15):
        for _ in range(round(within_s / 0.04)):
            while self._heard:
                if (sound := self._heard.pop(0)) in expected:
                    return sound
            self.wait(0.04)
        pytest.fail(f"none of {expected} was heard; {self.service.view.status}")

    def press(self, seconds):
        self.button.drive_low()
        self.wait(seconds)
        self.button.drive_high()
        self.wait(0.08)

    def give(self, command):
        self.wheels.clear()
        self.press(0.2)
        self.hear(Sound.GET_READY)
        for bit in CODES[command]:
            self.hear(Sound.BIT)
            self.brain.intend("closed" if bit else "open")
        self.hear(Sound.FRAME_END)
        self.brain.intend("open")
        assert self.hear(Sound.ACCEPTED, Sound.REJECTED) == Sound.ACCEPTED


def test_from_power_on_to_a_finished_drive(tmp_path, factory, clock, monkeypatch):
    monkeypatch.setattr(sounds, "time", SimpleNamespace(monotonic=time.monotonic, sleep=float))
    store = Store(tmp_path)
    update_config(store.config_path, {"camera": {"kind": "none"}})
    with closing(Home(store, factory, clock)) as home:
        for sensor in home.sensors.values():
            sensor.sees(5.0)
        home.hear(Sound.SEARCHING)
        home.eeg.fault = None
        home.hear(Sound.READY)

        home.press(4.2)
        for _ in range(4):
            home.hear(Sound.CLOSE_EYES)
            home.brain.intend("closed")
            home.hear(Sound.OPEN_EYES, Sound.FRAME_END, Sound.DONE)
            home.brain.intend("open")
        wait_for(lambda: home.wait(0.04) or store.active().model, seconds=120)
        wait_for(lambda: home.wait(0.04) or home.service.view.setup.active == store.active())
        home.wait(5)
        assert not home.wheels

        home.press(1.2)
        home.hear(Sound.ARMED)
        home.give("left")
        home.wait(3)
        assert (home.wheels, home.twin.duty) == ({("-", "+")}, (0, 0))

        home.give("forward")
        home.wait(1)
        assert (home.wheels, min(home.twin.duty) > 0) == ({("+", "+")}, True)
        home.sensors["front"].sees(0.1)
        home.wait(0.4)
        assert home.twin.duty == (0, 0)

        home.wait(2)
        home.press(1.2)
        home.hear(Sound.STOPPED)
        assert not home.service.view.status.armed


def test_the_arm_and_camera_are_optional(factory, clock, tmp_path):
    def opened(**tables):
        eeg = SimEeg(SyntheticBrain(("O1",), 200.0), clock)
        body = Backend(open_devices(Config.model_validate(tables), clock, eeg=eeg))
        body.close()
        return bool(body.devices.arm), bool(body.devices.camera)

    assert opened(camera={"kind": "none"}) == (False, False)
    absent = {"kind": "usb", "device": str(tmp_path / "video")}
    assert opened(arm={"enabled": True}, camera=absent) == (True, True)


def test_a_pin_used_twice_is_an_error_that_names_both(tmp_path):
    path = tmp_path / "robot.toml"
    update_config(path, {"button": {"pin": 12}})  # free, while there is no arm
    with pytest.raises(InputError, match=r"button\.pin and arm\.shoulder_pin are both GPIO 12"):
        update_config(path, {"arm": {"enabled": True}})
