"""Keeping the simulated robot on the move, since a standing one has less to do."""

from brainrover.events import Event, Readings
from brainrover.service.service import Service
from brainrover.sim.display import Display

_IMAGINING_S = 3.0
_CYCLE_S = {"imagery": 5.0, "hybrid": 9.0}  # a command is given again only after a rest


def roams(paradigm: str) -> bool:
    """By codes or arrows the robot stands for most of a drive, and the wearer drives the course.

    The others would plan the way at great cost, which is no part of the robot's.
    """
    return paradigm in _CYCLE_S


def wearer_act(paradigm: str, speed_m_s: float, time_s: float) -> tuple[str | None, str | None]:
    """The state and the gaze to play: they set off, turn at a wall, and set off again."""
    if not roams(paradigm):
        return None, None
    if speed_m_s > 0:
        return "rest", None
    if time_s % _CYCLE_S[paradigm] < _IMAGINING_S:
        return "right", None
    return "rest", "0" if paradigm == "hybrid" else None


class Roamer:
    """A listener that plays that wearer and their page, and arms the robot whenever it stops."""

    def __init__(self, service: Service, paradigm: str) -> None:
        self._service, self._paradigm = service, paradigm
        self._display = Display()
        self._readings = self._moving = 0

    @property
    def moving_share(self) -> float:
        return self._moving / self._readings

    def __call__(self, event: Event) -> None:
        if isinstance(event, Readings) and (simulation := self._service.body.simulation):
            status = self._service.view.status
            simulation.play(*wearer_act(self._paradigm, status.motion.speed_m_s, status.time_s))
            self._display.play(event.time_s, status.stimulus, self._service.submit)
            if not status.armed:
                simulation.arm()
            self._readings += 1
            self._moving += status.motion.moving
