"""The camera in the home: its surfaces in perspective, then blur and noise."""

from cmath import rect
from itertools import pairwise

import cv2
import numpy as np

from brainrover.core.clock import Clock
from brainrover.core.messages import Frame, Image
from brainrover.sim.camera import LENS_HEIGHT_M, SimCamera
from brainrover.sim.home.decor import FLOOR_TEXEL_M, TEXEL_M, Decor
from brainrover.sim.world import BODY_RADIUS_M, World

_NOISE, _NOISES = 4.0, 5  # grey levels; and how many pictures of noise it draws from
_BLUR_PX, _EXPOSURE_S = 0.7, 1 / 60
_FRAME_S = 0.099
_CEILING_BGR = (200, 200, 200)


class HomeCamera(SimCamera):
    def __init__(self, world: World, clock: Clock, seed: int = 0) -> None:
        super().__init__(world, clock)
        self._decor, self._rng = Decor(world.course, seed), np.random.default_rng([seed, 2])
        shape = (_NOISES, *self._empty.shape)
        self._noises = (_NOISE * self._rng.standard_normal(shape, np.float32)).round().astype("i1")
        self._frame: Frame | None = None

    def latest(self) -> Frame | None:
        """Ten new pictures a second, as the real one gives."""
        frame = self._frame
        if not (frame and self.working and self._clock() - frame.time_s < _FRAME_S):
            self._frame = frame = super().latest()
        return frame

    def _draw(self) -> Image:
        world, decor = self._world, self._decor
        x_m, y_m, heading_rad = world.pose
        facing = rect(1, heading_rad)
        lens = complex(x_m, y_m) + BODY_RADIUS_M * facing
        picture = self._draw_floor(lens, facing)
        depths_m, shares = self._cast((decor.faces - lens) / facing)
        depth_m, columns = np.full(len(self._left), 1e6), np.arange(len(self._left))
        for first, last in pairwise(sorted({0, decor.wall_count, len(depths_m)})):  # walls first
            face = first + depths_m[first:last].argmin(axis=0)
            nearer = depths_m[face, columns] < depth_m
            if nearer.any():
                depth_m = np.where(nearer, depths_m[face, columns], depth_m)
                width_px = np.diff(decor.starts_px)[face] - 2
                across_px = (
                    decor.starts_px[face] + 0.5 + shares[face, columns].clip(0, 1) * width_px
                )
                self._draw_faces(picture, depth_m, across_px, nearer * decor.heights_m[face])
        things = world.things
        places = np.array([complex(thing.x_m, thing.y_m) for thing in things], complex)
        seen, lights = (places - lens) / facing, decor.light(places)
        in_view = np.flatnonzero(abs(seen.imag) < self._left[0] * seen.real + 0.05)
        for index in sorted(in_view, key=lambda index: -seen[index].real):
            at = seen[index]
            self._paint_thing(picture, things[index], at.real, at.imag, depth_m, 0, lights[index])
        self._paint_carried(picture, decor.light(np.array(lens)))
        smear_px = abs(world.turn_rad_s) * _EXPOSURE_S / (self._left[0] - self._left[1])
        sigma_px = float(np.hypot(_BLUR_PX, smear_px / 12**0.5))
        blurred = cv2.GaussianBlur(picture, (7, 3), sigma_px, sigmaY=_BLUR_PX)
        noise = self._noises[self._rng.integers(_NOISES)]
        return np.asarray(cv2.add(blurred, noise, dtype=cv2.CV_8U), np.uint8)

    def _draw_floor(self, lens: complex, facing: complex) -> Image:
        """A pixel's ray meets the floor at lens + facing × (1 + i left) × height / down."""
        rows, columns = self._empty.shape[:2]
        step, half = self._left[0] - self._left[1], rows // 2
        down = np.array([0.0, step, -float(self._up[half, 0])])
        ray = np.array([-1j * step, 0, 1 + 1j * self._left[0]])
        meets = (lens * down + LENS_HEIGHT_M * facing * ray) / FLOOR_TEXEL_M
        picture = np.empty_like(self._empty)
        cv2.rectangle(picture, (0, 0), (columns, half), _CEILING_BGR, cv2.FILLED)
        picture[half:] = cv2.warpPerspective(
            self._decor.floor,
            np.array([meets.real, meets.imag, down]),
            (columns, rows - half),
            flags=cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP,
        )
        return picture

    def _draw_faces(
        self, picture: Image, depth_m: np.ndarray, across_px: np.ndarray, heights_m: np.ndarray
    ) -> None:
        shown = np.flatnonzero(heights_m)
        span = slice(shown[0], shown[-1] + 1)
        up_px = self._up * (depth_m[span] / TEXEL_M).astype("f4") + LENS_HEIGHT_M / TEXEL_M
        covered = (up_px >= 0) & (up_px < (heights_m[span] / TEXEL_M).astype("f4"))
        across = np.repeat(across_px[None, span].astype("f4"), len(up_px), axis=0)
        faces = cv2.remap(
            self._decor.sheet,
            across,
            up_px - 0.5,
            cv2.INTER_LINEAR,
            borderMode=cv2.BORDER_REPLICATE,
        )
        cv2.copyTo(faces, covered.view(np.uint8), picture[:, span])
