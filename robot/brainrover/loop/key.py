"""What the key in the wearer's hand does: it is a second button, or the switch, but never both."""

from dataclasses import replace
from math import inf

from brainrover.config.key import KeyConfig
from brainrover.core.devices import Key, KeyState
from brainrover.loop.announcer import Announcer
from brainrover.loop.button import ButtonControl
from brainrover.loop.gestures import Gesture, Gestures
from brainrover.loop.session import Session
from brainrover.loop.status import KeyStatus, Readiness

PRESSES: dict[int, Gesture] = {3: "hold", 5: "long_hold"}
"""Many remotes send a release at once, however long they are held. A count stands for each hold."""

_GAP_S = 0.8  # presses that are closer than this count together
_QUIET_S = 2.0  # after a stop: someone who goes on pressing must not arm it again
_BOUNCE_S = 0.15  # a press this soon after the last is the contact, or a second code
_SHOWN_S = 0.4


class CountedGestures(Gestures):
    """Holds work as on the button, and so does a count of presses, once they have ended."""

    def __init__(self) -> None:
        super().__init__()
        self._count = 0
        self._now_s = self._touched_s = self._quiet_from_s = -inf

    def update(self, is_down: bool, now_s: float) -> Gesture | None:
        gesture, self._now_s = super().update(is_down, now_s), now_s
        if is_down:
            self._touched_s = now_s
        if gesture == "down" and now_s < self._quiet_from_s:
            self._quiet_from_s = now_s + _QUIET_S
        elif gesture == "down":
            self._count += 1
        elif gesture == "held":
            self._count = 0
        elif gesture == "tap" and self._count > 1:
            return "held" if PRESSES.get(self._count) == "hold" else None
        elif self._count and now_s - self._touched_s > _GAP_S:
            count, self._count = self._count, 0
            return PRESSES.get(count)
        return gesture

    @property
    def may_be_tap(self) -> bool:
        return super().may_be_tap and self._count < 2

    def spend(self) -> None:
        super().spend()
        self._count, self._quiet_from_s = 0, self._now_s + _QUIET_S


class KeyControl:
    def __init__(
        self, config: KeyConfig, key: Key | None, session: Session, announcer: Announcer
    ) -> None:
        """A simulated robot has no `key`, and goes without whatever its settings say."""
        self._config, self._key, self._session = config, key, session
        self._button = ButtonControl(session, announcer, CountedGestures())
        self._state, self._pressed_s = KeyState(), -inf
        self._was_down, self._bouncing = True, True  # one that is held from the start means nothing
        session.key_is_switch = bool(key) and config.is_switch
        if key:
            key.use(config.choice)

    def update(self, now_s: float) -> None:
        if not (self._key and self._config.device):
            return
        state, session = self._key.read(), self._session
        session.sensing.key_trouble = state.trouble
        pressed = state.down and not self._was_down
        if pressed:
            self._bouncing = now_s - self._pressed_s < _BOUNCE_S
            self._pressed_s = self._pressed_s if self._bouncing else now_s
        self._was_down = state.down
        self._state = replace(state, down=state.down and not self._bouncing)
        if not session.key_is_switch:
            self._button.update(self._state.down, now_s)
        elif pressed and self._state.down and session.gate.armed:
            session.driving.press_switch(now_s)

    def readiness(self, readiness: Readiness) -> Readiness:
        """What to announce. A missing key is searched for, and the switch needs no EEG."""
        if self._state.trouble:
            return "searching"
        session = self._session
        if session.key_is_switch and not session.hears_wearer:
            return "ready" if session.sensing.link.ready else "no_motors"
        return readiness

    def status(self, now_s: float) -> KeyStatus | None:
        if self._key is None:
            return None
        pressed = self._state.down or now_s - self._pressed_s < _SHOWN_S
        return KeyStatus(self._config.device, self._config.role, self._state.trouble, pressed)
