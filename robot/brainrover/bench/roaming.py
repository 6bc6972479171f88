"""Keeping the simulated robot on the move, since a standing one has less to do."""

from brainrover.loop.events import Event, Readings
from brainrover.loop.requests import StartFrame
from brainrover.plugins.paradigm import find_paradigm
from brainrover.service.service import Service
from brainrover.sim.display import Display

_IMAGINING_S = 3.0


def roams(paradigm: str) -> bool:
    """By codes or arrows the robot stands for most of a drive, and the wearer drives the course.

    The others would plan the way at great cost, which is no part of the robot's.
    """
    return find_paradigm(paradigm).sim_behaviour().roams is not None


def wearer_act(paradigm: str, speed_m_s: float, time_s: float) -> tuple[str | None, str | None]:
    """The state and the gaze to play: they set off, turn at a wall, and set off again."""
    if not (roaming := find_paradigm(paradigm).sim_behaviour().roams):
        return None, None
    if speed_m_s > 0:
        return "rest", None
    cycle_s, gaze = roaming
    return ("right", None) if time_s % cycle_s < _IMAGINING_S else ("rest", gaze)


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
        if isinstance(event, Readings) and (simulation := self._service.backend.simulation):
            status = self._service.view.status
            simulation.play(*wearer_act(self._paradigm, status.motion.speed_m_s, status.time_s))
            self._display.play(event.time_s, status.stimulus, self._service.submit)
            if not status.armed:
                simulation.arm_robot()
            elif status.sleep and status.sleep.state != "awake" and roams(self._paradigm):
                self._service.submit(StartFrame())  # a wearer who is played cannot answer cues
            self._readings += 1
            self._moving += status.motion.moving
