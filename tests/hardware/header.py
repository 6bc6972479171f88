"""What is wired to the Pi's header, on gpiozero's mock pins and a passed-in clock."""

from contextlib import contextmanager

from gpiozero import Device
from gpiozero.pins.mock import MockFactory, MockPWMPin

from brainrover.core.messages import SIDES


class WiredPin(MockPWMPin):
    """Tells what is wired to it of each change, and stamps each edge with its true time."""

    on_change = None
    stamp_s = None

    def _change_state(self, value):
        changed = super()._change_state(value)
        if changed and self.stamp_s is not None:
            self._last_change = self.stamp_s
        if changed and self.on_change:
            self.on_change(value)
        return changed


@contextmanager
def mock_pins():
    before = Device.pin_factory
    Device.pin_factory = factory = MockFactory(pin_class=WiredPin)
    try:
        yield factory
    finally:
        factory.close()
        Device.pin_factory = before


class HcSr04:
    """Answers each trigger with a pulse of `width_s`, or with none if that is None."""

    def __init__(self, trigger, echo, clock):
        self.echo, self._clock = echo, clock
        self.fired_s = []
        self.late_s = 0.0  # how long an edge takes to reach Python
        self._edges = []
        self.sees(2.0)
        trigger.on_change = self._on_trigger

    def sees(self, range_m):
        self.width_s = 2 * range_m / 343

    def update(self):
        while self._edges and self._edges[0][0] + self.late_s <= self._clock():
            self.echo.stamp_s, drive = self._edges.pop(0)
            drive()

    def _on_trigger(self, level):
        if level:
            return
        self.fired_s.append(self._clock())
        if self.width_s is not None and not self._edges:
            rise_s = self._clock() + 0.0005
            self._edges = [(rise_s, self.echo.drive_high)]
            self._edges += [(rise_s + self.width_s, self.echo.drive_low)]


def wire_sonars(config, factory, clock):
    def pin(side, kind):
        return factory.pin(getattr(config, f"{side}_{kind}_pin"))

    return {side: HcSr04(pin(side, "trigger"), pin(side, "echo"), clock) for side in SIDES}


def fake_program(folder, monkeypatch, name, script):
    """Put a shell script first on the PATH."""
    path = folder / name
    path.write_text(f"#!/bin/sh\ncd '{folder}'\n{script}\n")
    path.chmod(0o755)
    monkeypatch.setenv("PATH", str(folder), prepend=":")
