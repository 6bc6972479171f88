"""One driver at a time. Whoever arms or calibrates holds the lock until the robot is idle again."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Literal, NamedTuple

from brainrover.console.access import Refused
from brainrover.loop.requests import Stop
from brainrover.service.service import Service

_SILENCE_S = 10.0  # a program that drives by commands must be heard from this often
TAKEN_OVER = "taken_over"  # the code of the stop that taking over makes
CLOSED = "The driver's page or program was closed. Arm the robot again to go on."
LOST = "The connection to the driver's page or program was lost. Arm the robot again to go on."


@dataclass(frozen=True)
class Program:
    """Over plain HTTP, a client is known by its address and by a name that it may give."""

    address: str | None
    name: str | None


@dataclass(frozen=True)
class Page:
    """A socket that gives a name. It keeps its place while it is away, as in a reload."""

    name: str


class Place(NamedTuple):
    driver: Literal["you", "another"] | None
    taken_over: bool  # it drove last, and another has taken its place


class DriverLock:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._holder: object = None
        self._latest: object = None  # the last to drive, even if the robot has stopped since
        self._ousted: object = None  # the one before
        self._heard_s = 0.0
        self._taking = 0  # requests under way, which the view does not show yet

    @property
    def holder(self) -> object:
        """None while the robot is idle, or is driven by its own button."""
        if not (self._taking or self.robot_is_busy or self._service.view.status.sleep):
            self._holder = None
        return self._holder

    @property
    def robot_is_busy(self) -> bool:
        status = self._service.view.status
        return status.armed or status.calibration is not None

    def place_of(self, client: object) -> Place:
        holder = self.holder
        if holder == client:
            return Place("you", False)
        just_taken = self._service.view.status.code == TAKEN_OVER
        taken_over = client == self._ousted and (holder is not None or just_taken)
        return Place(None if holder is None else "another", taken_over)

    def refuse_a_watcher(self, client: object) -> None:
        if self.holder not in (None, client):
            raise Refused(409, "Someone else is driving. You can press STOP, or take over.")

    @asynccontextmanager
    async def taken_by(self, client: object, by_force: bool = False) -> AsyncIterator[None]:
        """Hold the lock during a request, and afterwards unless the request fails."""
        before = self.holder
        if not (by_force or self._is_paused()):
            self.refuse_a_watcher(client)
        self._holder, self._taking = client, self._taking + 1
        self.hear(client)
        try:
            yield
        except Exception:
            if self._holder == client and self._taking == 1:  # or a later request may yet succeed
                self._holder = before
            raise
        else:
            if client != self._latest:
                self._ousted, self._latest = self._latest, client
        finally:
            self._taking -= 1

    def hear(self, client: object) -> None:
        if client == self._holder:
            self._heard_s = self._service.clock()

    def leave(self, client: object, reason: str = CLOSED) -> None:
        """A wearer who drives by EEG alone needs no page, so that drive goes on."""
        if client != self.holder:
            return
        view = self._service.view
        if not isinstance(client, Page):
            self._holder = None
        if self._taking or (view.status.armed and view.needs_driver):
            self._service.submit(Stop(reason, True, "driver_gone"))

    def check(self) -> None:
        """A driver who has fallen silent without hanging up has left too."""
        if self.holder is not None and self._service.clock() - self._heard_s > _SILENCE_S:
            self.leave(self._holder, LOST)

    def _is_paused(self) -> bool:
        """STOP only pauses a calibration, and a drop-out a drive. Anyone may go on from there."""
        now = self._service.view.status
        paused = now.calibration.paused if now.calibration else not now.armed
        return bool(paused) and not self._taking
