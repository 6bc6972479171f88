"""One driver at a time. Whoever arms or calibrates holds the lock until the robot is idle again."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from brainrover.console.access import Refused
from brainrover.loop.requests import Stop
from brainrover.service.service import Service

_SILENCE_S = 10.0  # a program that drives by commands must be heard from this often
_GONE = "The driver's page or program went away. Arm the robot again to go on."


class DriverLock:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._holder: object = None
        self._heard_s = 0.0
        self._taking = 0  # requests under way, which the view does not show yet

    @property
    def holder(self) -> object:
        """None while the robot is idle, or is driven by its own button."""
        if not (self._taking or self.robot_is_busy):
            self._holder = None
        return self._holder

    @property
    def robot_is_busy(self) -> bool:
        status = self._service.view.status
        return status.armed or status.calibration is not None

    @asynccontextmanager
    async def taken_by(self, client: object) -> AsyncIterator[None]:
        """Hold the lock during a request, and afterwards unless the request fails."""
        before = self.holder
        if before not in (None, client) and not self._is_paused():
            raise Refused(409, "Someone else is driving. You can press STOP, and then take over.")
        self._holder, self._taking = client, self._taking + 1
        self.hear(client)
        try:
            yield
        except Exception:
            if self._holder == client and self._taking == 1:  # or a later request may yet succeed
                self._holder = before
            raise
        finally:
            self._taking -= 1

    def hear(self, client: object) -> None:
        if client == self._holder:
            self._heard_s = self._service.clock()

    def leave(self, client: object) -> None:
        """A wearer who drives by EEG alone needs no page, so that drive goes on."""
        if client != self.holder:
            return
        self._holder, view = None, self._service.view
        if self._taking or (view.status.armed and view.needs_driver):
            self._service.submit(Stop(_GONE, True, "driver_gone"))

    def check(self) -> None:
        """Free the lock of a driver who has fallen silent without hanging up."""
        if self.holder is not None and self._service.clock() - self._heard_s > _SILENCE_S:
            self.leave(self._holder)

    def _is_paused(self) -> bool:
        """STOP only pauses a calibration, and whoever pressed it must be able to take over."""
        calibration = self._service.view.status.calibration
        return bool(calibration and calibration.paused) and not self._taking
