"""The simulated wearer: what it does for a command, and the signal that this makes."""

from collections.abc import Sequence

import numpy as np

from brainrover.core.messages import Floats
from brainrover.loop.status import Status
from brainrover.sim.behaviour import IDLE, Act, Behaviour
from brainrover.sim.scalp import topography

_STATES = {"right": "double", "left": "triple"}
_BLINK_UV, _EVERY_S, _WIDTH_S = 250.0, 0.35, 0.06  # harder than an ordinary blink
_PAUSE_S, _TRY_S = 0.5, 3.5


class BlinkBehaviour(Behaviour):
    needs = ("rest", "double", "triple")
    roams = None
    _asking: tuple[str | None, float] = None, 0.0

    def hear(self, command: str, time_s: float) -> None:
        super().hear(command, time_s)
        self._asking = None, time_s

    def act(self, want: str | None, status: Status) -> Act:
        """One group of blinks, and another if the robot has not answered."""
        if want != self._asking[0]:
            self._asking = want, status.time_s
        pausing = (status.time_s - self._asking[1]) % _TRY_S < _PAUSE_S
        return Act(_STATES[want]) if want in _STATES and not pausing else IDLE


def double(channels: Sequence[str], since_s: Floats) -> Floats:
    return _blinks(2, channels, since_s)


def triple(channels: Sequence[str], since_s: Floats) -> Floats:
    return _blinks(3, channels, since_s)


def _blinks(count: int, channels: Sequence[str], since_s: Floats) -> Floats:
    middles_s = 0.2 + _EVERY_S * np.arange(count)[:, None]
    wave = np.exp(-0.5 * ((since_s - middles_s) / _WIDTH_S) ** 2).sum(axis=0)
    return _BLINK_UV * topography(channels, "Fpz", 0.55)[:, None] * wave
