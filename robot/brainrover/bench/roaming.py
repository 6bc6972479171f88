"""Keeping the simulated robot on the move, since a standing one has less to do."""

from brainrover.events import Event, Readings
from brainrover.service.service import Service

_IMAGINING_S, _CYCLE_S = 3.0, 5.0  # a command is given again only after a rest


def wearer_state(paradigm: str, speed_m_s: float, time_s: float) -> str | None:
    """The state to play, or None to leave the wearer to drive the course.

    An imagery wearer would plan the way at great cost, which is no part of the robot's. So this one
    just imagines the right hand, which sets off, turns at a wall, and sets off again.
    """
    if paradigm != "imagery":
        return None
    return "right" if speed_m_s <= 0 and time_s % _CYCLE_S < _IMAGINING_S else "rest"


class Roamer:
    """A listener that plays that wearer, and arms the robot again whenever it has stopped."""

    def __init__(self, service: Service, paradigm: str) -> None:
        self._service, self._paradigm = service, paradigm
        self._readings = self._moving = 0

    @property
    def moving_share(self) -> float:
        return self._moving / self._readings

    def __call__(self, event: Event) -> None:
        if isinstance(event, Readings) and (simulation := self._service.body.simulation):
            status = self._service.view.status
            simulation.play(wearer_state(self._paradigm, status.motion.speed_m_s, status.time_s))
            if not status.armed:
                simulation.arm()
            self._readings += 1
            self._moving += status.motion.moving
