"""What the one button does, so that the robot can be used with no screen."""

from brainrover.core.errors import InputError
from brainrover.core.messages import Sound
from brainrover.loop import requests as ask
from brainrover.loop.announcer import Announcer
from brainrover.loop.gestures import Gesture, Gestures
from brainrover.loop.session import Session
from brainrover.plugins.paradigm import PARADIGMS


class ButtonControl:
    def __init__(
        self, session: Session, announcer: Announcer, gestures: Gestures | None = None
    ) -> None:
        self._session, self._announcer = session, announcer
        self._gestures = gestures or Gestures()
        self._was_busy = False

    def update(self, is_down: bool, now_s: float) -> None:
        session = self._session
        if self._was_busy and not session.busy:
            self._gestures.spend()  # something else stopped it first: this press must not arm it
        self._was_busy = session.busy
        gesture = self._gestures.update(is_down, now_s)
        try:
            if session.busy and (is_down or gesture):
                self._while_busy(gesture)
            elif gesture:
                self._while_idle(gesture)
        except InputError as refusal:
            session.serve(ask.Stop(str(refusal)))
            session.tell(Sound.REJECTED)

    def _while_busy(self, gesture: Gesture | None) -> None:
        """A press stops at once, unless the robot is asleep, or waiting for a code frame."""
        session = self._session
        if session.driving.heeds_tap and self._gestures.may_be_tap:
            if gesture == "tap":
                session.serve(ask.StartFrame())
        elif session.calibration:
            if gesture == "down":  # and not the long hold that started it
                self._gestures.spend()
                session.serve(ask.SteerCalibration("end"))
        else:
            self._gestures.spend()
            session.serve(ask.Stop("The button was pressed."))

    def _while_idle(self, gesture: Gesture) -> None:
        if gesture == "down":
            self._session.stay_stopped()
        elif gesture == "tap":
            self._announcer.repeat()
        elif gesture == "held":
            self._session.tell(Sound.GET_READY)  # let go now to arm
        elif gesture == "hold":
            self._session.serve(ask.ArmRobot("key" if self._session.key_is_switch else "eeg"))
        elif gesture == "long_hold":
            self._session.serve(ask.Calibrate(PARADIGMS.first()))
