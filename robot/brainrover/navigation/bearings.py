"""The robot's own sense of place and of what is round it, from its odometry, sonars and camera."""

from dataclasses import replace
from math import inf

from brainrover.config import Config
from brainrover.core.messages import Frame
from brainrover.navigation.reckoning import Reckoning
from brainrover.navigation.surroundings import Surroundings
from brainrover.plugins.controller import Senses
from brainrover.vision.finding import Sighting
from brainrover.vision.floor import scan_floor
from brainrover.vision.lens import reduced

_LOOK_EVERY_S, _STALE_S = 0.19, 0.5
_TRAIL_STEP_M, _TRAIL_POINTS = 0.1, 2000
_DARK_LEVEL = 15  # of 255
_JUMP_M = 0.3  # in one tick: it was driven by hand meanwhile


class Bearings:
    def __init__(self, config: Config, steers_by_camera: bool) -> None:
        self._config, self._steers = config.shared, steers_by_camera
        self.reckoning = Reckoning(config)
        self.around = Surroundings(config.safety.body_radius_m)
        self.trail = [0j]  # the way that it has come
        self.frame: Frame | None = None  # only in a tick that brought a new one
        self._looked_s = self._frame_s = self._saw_s = self._now_s = -inf

    @property
    def seeing(self) -> bool:
        """The camera has lately shown where the floor is free."""
        return self._now_s - self._saw_s < 2 * _STALE_S

    def sense(self, senses: Senses, looking: bool, carrying: bool) -> Senses:
        """Call it every tick. Gives the same senses, with their odometry corrected."""
        reckoning, was, self._now_s = self.reckoning, self.reckoning.at, senses.time_s
        senses = replace(senses, odometry=reckoning.move(senses.odometry, senses.time_s))
        if abs(reckoning.at - was) > _JUMP_M:
            self.around.forget()
        if abs(reckoning.at - self.trail[-1]) >= _TRAIL_STEP_M:
            self.trail.append(reckoning.at)
            if len(self.trail) > _TRAIL_POINTS:
                del self.trail[1::2]
        self.frame = self._look(senses) if looking else None
        if self.frame and self._steers and self.frame.bgr[::16, ::16].mean() > _DARK_LEVEL:
            small = Frame(reduced(self.frame.bgr), self.frame.time_s)
            scan = scan_floor(small.bgr, self._config)
            reckoning.see(small, scan, carrying)
            self.around.see(scan, *reckoning.lens_at(small.time_s))
            self._saw_s = senses.time_s
        if looking:
            self.around.hear(senses, reckoning.at)
        return senses

    def place_of(self, seen: Sighting, frame: Frame) -> complex:
        lens, facing = self.reckoning.lens_at(frame.time_s)
        return lens + facing * complex(seen.ahead_m, seen.left_m)

    def _look(self, senses: Senses) -> Frame | None:
        if not senses.camera or senses.time_s - self._looked_s < _LOOK_EVERY_S:
            return None
        frame = senses.camera.latest()
        if not frame or frame.time_s == self._frame_s or senses.time_s - frame.time_s > _STALE_S:
            return None
        self._looked_s, self._frame_s = senses.time_s, frame.time_s
        return frame
