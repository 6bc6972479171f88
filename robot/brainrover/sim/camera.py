"""The robot's view of the world, drawn on request by casting one ray for each column."""

from math import cos, radians, sin, tan

import cv2
import numpy as np

from brainrover.core.clock import Clock
from brainrover.core.messages import Floats, Frame, Image
from brainrover.sim.course import Thing
from brainrover.sim.world import BODY_RADIUS_M, World

LENS_HEIGHT_M = 0.10  # it looks level, from the front of the rim

_WALL_HEIGHT_M = 1.0
_CARRIED_AHEAD_M, _CARRIED_ABOVE_M = 0.11, 0.11
_CEILING_BGR, _FLOOR_BGR = (235, 232, 228), (112, 118, 122)


class SimCamera:
    wall_bgr = (205, 205, 200)

    def __init__(
        self, world: World, clock: Clock, size: tuple[int, int] = (320, 240), view_deg: float = 62
    ) -> None:
        """`size` is the width and height; `view_deg` is the angle across the width."""
        self.working = True
        self._world, self._clock = world, clock
        width, height = size
        focal_px = width / 2 / tan(radians(view_deg) / 2)
        # Each pixel's ray goes this far to the left, and this far up, for a metre ahead.
        self._left = ((width - 1) / 2 - np.arange(width)) / focal_px
        self._up = (((height - 1) / 2 - np.arange(height))[:, None] / focal_px).astype(np.float32)
        self._empty = np.empty((height, width, 3), np.uint8)
        self._empty[: height // 2], self._empty[height // 2 :] = _CEILING_BGR, _FLOOR_BGR

    def latest(self) -> Frame | None:
        return Frame(self._draw(), self._clock()) if self.working else None

    def close(self) -> None:
        self.working = False

    def _draw(self) -> Image:
        (x, y, heading_rad), walls, things = self._world.pose, self._world.walls, self._world.things
        c, s = cos(heading_rad), sin(heading_rad)
        lens = np.array([x + BODY_RADIUS_M * c, y + BODY_RADIUS_M * s])
        to_view = np.array([[c, -s], [s, c]])
        picture = self._empty.copy()
        depth_m = np.full(len(self._left), 1e6)
        if walls:
            ahead_m, _ = self._cast((np.reshape(walls, (-1, 2, 2)) - lens) @ to_view @ [1, 1j])
            depth_m = ahead_m.min(axis=0)
            upright = np.array([abs(x1 - x0) < abs(y1 - y0) for x0, y0, x1, y1 in walls])
            shade = (1 - 0.15 * upright[ahead_m.argmin(axis=0)]) / (1 + 0.04 * depth_m)
            self._paint(picture, depth_m, _WALL_HEIGHT_M, shade[:, None] * self.wall_bgr)
        for thing in sorted(things, key=lambda t: -np.hypot(t.x_m - x, t.y_m - y)):
            ahead, left = (np.array([thing.x_m, thing.y_m]) - lens) @ to_view
            self._paint_thing(picture, thing, ahead, left, depth_m)
        return picture

    def _cast(self, ends: np.ndarray) -> tuple[Floats, Floats]:
        """Where each column's ray meets each wall: how far ahead, and how far along it, of 1.

        `ends` is (walls, 2), as ahead + i left from the lens.
        """
        start, along = ends[:, :1], ends[:, 1:] - ends[:, :1]
        with np.errstate(divide="ignore", invalid="ignore"):
            share = (start.real * self._left - start.imag) / (along.imag - along.real * self._left)
            ahead_m = start.real + share * along.real
        ahead_m[~((share >= 0) & (share <= 1) & (ahead_m > 0))] = 1e6
        return ahead_m, share

    def _paint_carried(self, picture: Image, light: Floats | float = 1.0) -> None:
        if thing := self._world.carried:
            self._paint_thing(picture, thing, _CARRIED_AHEAD_M, 0, np.inf, _CARRIED_ABOVE_M, light)

    def _paint_thing(
        self,
        picture: Image,
        thing: Thing,
        ahead: float,
        left: float,
        depth_m: Floats | float,
        foot_m: float = 0.0,
        light: Floats | float = 1.0,
    ) -> None:
        ray_squared = 1 + self._left**2
        middle_m = (ahead + left * self._left) / ray_squared
        inside = middle_m**2 - (ahead**2 + left**2 - thing.radius_m**2) / ray_squared
        half_m = np.sqrt(np.maximum(inside, 0))
        near_m = middle_m - half_m
        near_m[(inside <= 0) | (near_m <= 0) | (near_m > depth_m)] = 1e6
        if len(shown := np.flatnonzero(near_m < 1e6)):
            span = slice(shown[0], shown[-1] + 1)
            shade = 0.7 + 0.3 * half_m[span, None] / thing.radius_m
            bgr = np.minimum(shade * thing.rgb[::-1] * light, 255)
            self._paint(picture[:, span], near_m[span], thing.height_m, bgr, foot_m)

    def _paint(
        self, picture: Image, depth_m: Floats, height_m: float, bgr: Floats, foot_m: float = 0.0
    ) -> None:
        """Paint an upright surface, given each column's depth and colour."""
        ends_m = np.array([[foot_m], [foot_m + height_m]]) - LENS_HEIGHT_M
        foot, top = (ends_m / depth_m).astype(np.float32)
        covered = (self._up >= foot) & (self._up <= top)
        surface = np.repeat(bgr.astype(np.uint8)[None], len(picture), axis=0)
        cv2.copyTo(surface, covered.view(np.uint8), picture)  # numpy's masks are far slower
