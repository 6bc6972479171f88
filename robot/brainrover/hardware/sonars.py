"""Up to three HC-SR04s, fired in turn by the calls to `read`.

gpiozero's DistanceSensor is no use here: it repeats its last distance when echoes stop. Pulses are
timed by their edges' own stamps, which lgpio takes from the kernel, so load does not bend a range.
"""

import time
from collections import deque
from collections.abc import Mapping
from contextlib import ExitStack
from math import inf

from gpiozero import InputDevice, OutputDevice

from brainrover.config.pins import SonarsConfig
from brainrover.core.clock import Clock
from brainrover.core.messages import NO_PING, SIDES, Echo, Ping, Side
from brainrover.core.physics import SONAR_RANGE_M
from brainrover.hardware.gpio import PinFactory, opening

SOUND_M_S = 343.0

_SLOT_S = 0.029  # by then a ping has gone 5 m and back, and is too faint to fool the next sonar
_TRIGGER_S = 12e-6  # at least 10 µs
_GLITCH_S = 60e-6  # 1 cm. An unpowered sensor passes its trigger on as a pulse this short
# With no echo, the data sheet's sensor gives up after 36 to 38 ms. Copies take up to 0.2 s, and
# some never do.
_NO_ECHO_S = 0.035
_STUCK_S = 0.3


class _Sonar:
    def __init__(self, trigger: OutputDevice, echo: InputDevice) -> None:
        self._trigger, self._echo = trigger, echo
        self._edges: deque[tuple[float, int]] = deque(maxlen=16)  # filled by gpiozero's thread
        self._rose: float | None = None
        self._fired_s = -inf
        self._listening = False
        self.ping = NO_PING
        echo.pin.edges = "both"
        echo.pin.when_changed = self._on_edge

    def fire(self, now_s: float) -> None:
        if self._echo.is_active:  # it ignores triggers until it gives up on the last ping
            if now_s - self._fired_s > _STUCK_S:
                self._settle(Echo.DEAD, now_s)
            return
        if self._listening:
            self._settle(Echo.DEAD, self._fired_s)
        self._edges.clear()
        self._rose, self._fired_s, self._listening = None, now_s, True
        self._trigger.on()
        until_s = time.perf_counter() + _TRIGGER_S
        while time.perf_counter() < until_s:  # a sleep would hand the GIL away for milliseconds
            pass
        self._trigger.off()

    def listen(self, now_s: float) -> None:
        while self._listening and self._edges:
            ticks, level = self._edges.popleft()
            if level:
                self._rose = ticks
            elif self._rose is not None:
                self._measure(self._echo.pin_factory.ticks_diff(ticks, self._rose))
                self._rose = None
        overdue = self._listening and now_s - self._fired_s > _NO_ECHO_S + 0.005
        if overdue and self._rose is not None and self._echo.is_active:
            self._settle(Echo.NONE, self._fired_s)

    def _on_edge(self, ticks: float, level: int) -> None:
        self._edges.append((ticks, level))

    def _measure(self, width_s: float) -> None:
        range_m = width_s * SOUND_M_S / 2
        if width_s >= _NO_ECHO_S:
            self._settle(Echo.NONE, self._fired_s)
        elif range_m > SONAR_RANGE_M:
            self._settle(Echo.FAR, self._fired_s)
        elif width_s >= _GLITCH_S:
            self._settle(Echo.HEARD, self._fired_s, range_m)

    def _settle(self, echo: Echo, time_s: float, range_m: float | None = None) -> None:
        self.ping, self._listening = Ping(echo, range_m, time_s), False


class PiSonars:
    def __init__(self, config: SonarsConfig, clock: Clock, factory: PinFactory) -> None:
        self._clock = clock
        self._sonars: dict[Side, _Sonar] = {}
        self._turn, self._next_s = 0, -inf
        self._pins = ExitStack()
        with opening("the sonars") as taken:
            taken.push(self._pins)
            for side in config.fitted:
                trigger = OutputDevice(getattr(config, f"{side}_trigger_pin"), pin_factory=factory)
                self._pins.enter_context(trigger)
                # Pulled down, so that a loose wire reads as silence.
                echo = InputDevice(getattr(config, f"{side}_echo_pin"), pin_factory=factory)
                self._sonars[side] = _Sonar(trigger, self._pins.enter_context(echo))

    def read(self) -> Mapping[Side, Ping]:
        now_s = self._clock()
        for sonar in self._sonars.values():
            sonar.listen(now_s)
        if now_s >= self._next_s:
            if in_turn := self._sonars.get(SIDES[self._turn]):  # each keeps its slot, and its rate
                in_turn.fire(now_s)
            self._turn, self._next_s = (self._turn + 1) % len(SIDES), now_s + _SLOT_S
        return {s: self._sonars[s].ping if s in self._sonars else NO_PING for s in SIDES}

    def close(self) -> None:
        self._pins.close()
