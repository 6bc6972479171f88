"""What the home's floor and upright surfaces look like, in its uneven light."""

import cv2
import numpy as np

from brainrover.core.messages import Floats, Image
from brainrover.sim.course import Course, Furniture, segments
from brainrover.vision.marker import marker_cells

TEXEL_M, FLOOR_TEXEL_M = 0.0075, 0.02
CEILING_M = 2.4

_MARKER_FOOT_M, _PAPER_M = 0.015, 0.28
_DIMMEST, _LAMP, _LAMP_REACH_M = (0.35, 0.6), (0.3, 0.6), 1.5
_WARMTH = 0.12  # warm light raises red by this share, and lowers blue
_BOARD_M = 0.14


class Decor:
    """`faces` holds the ends of each upright surface, and `sheet` their pictures side by side."""

    def __init__(self, course: Course, seed: int) -> None:
        self._rng = rng = np.random.default_rng([seed, 3])
        walls = [wall for line in course.walls for wall in segments(line)]
        self._size = complex(*np.reshape(walls, (-1, 2)).max(axis=0))
        self._lamps = rng.uniform(0, self._size.real, 3) + 1j * rng.uniform(0, self._size.imag, 3)
        self._strengths, self._dimmest = rng.uniform(*_LAMP, 3), rng.uniform(*_DIMMEST)
        self._tint = 1 + rng.uniform(-1, 1) * _WARMTH * np.arange(-1, 2)
        self._wall_bgr = rng.uniform(195, 230) - rng.uniform(0, 25, 3)
        self._floor_bgr = rng.uniform(0.7, 1.1) * np.array([105, 135, 165])
        self._skirting_m = rng.uniform(0.07, 0.15)
        self._skirting_bgr = (240, 240, 240) if rng.random() < 0.75 else (50, 70, 100)

        sides = [(wall, piece) for piece in course.furniture for wall in piece.sides]
        upright: list[tuple[object, Furniture | None]] = [*((wall, None) for wall in walls), *sides]
        self.wall_count = len(walls)
        self.faces = np.reshape(np.array([face for face, _ in upright]), (-1, 2, 2)) @ [1, 1j]
        self.heights_m = np.array([piece.height_m if piece else CEILING_M for _, piece in upright])
        marker = complex(*course.marker) if course.marker else None
        pictures = [
            self._face(start, end, piece, marker)
            for (start, end), (_, piece) in zip(self.faces, upright, strict=True)
        ]
        self.starts_px = np.cumsum([0, *(picture.shape[1] for picture in pictures)])
        self.sheet = np.hstack(pictures)  # its first row is at the floor
        self.floor = self._floor([piece for piece in course.furniture if not piece.sides])

    def light(self, places: np.ndarray) -> Floats:
        """The share of blue, green and red that reaches each place."""
        near = 1 / (1 + abs(places[..., None] - self._lamps) ** 2 / _LAMP_REACH_M**2)
        return np.minimum(self._dimmest + near @ self._strengths, 1.1)[..., None] * self._tint

    def _face(
        self, start: complex, end: complex, piece: Furniture | None, marker: complex | None
    ) -> Image:
        rng, length_m = self._rng, abs(end - start)
        picture = np.empty((_px(CEILING_M), _px(length_m) + 2, 3), np.uint8)

        def patch(from_m: float, wide_m: float, foot_m: float, high_m: float, bgr: object) -> None:
            corners = (_px(from_m), _px(foot_m)), (_px(from_m + wide_m), _px(foot_m + high_m))
            cv2.rectangle(picture, *corners, np.asarray(bgr, float).tolist(), cv2.FILLED)

        patch(0, length_m + 1, 0, CEILING_M, piece.rgb[::-1] if piece else self._wall_bgr)
        if piece and piece.height_m > 0.6:  # shelves, or cushions
            for foot_m in np.arange(0.3, piece.height_m - 0.2, 0.35):
                for from_m in np.arange(0.04, length_m - 0.38, 0.43):
                    patch(from_m, 0.38, foot_m, 0.28, rng.uniform(0.6, 1.2) * np.flip(piece.rgb))
        elif not piece:
            patch(0, length_m + 1, 0, self._skirting_m, self._skirting_bgr)
            for _ in range(rng.poisson(length_m / 1.5) * (length_m > 1)):  # pictures and sockets
                foot_m = rng.uniform(0.25, 1.5)
                wide_m, high_m = rng.uniform(0.2, 0.6, 2) * foot_m
                bgr = rng.uniform(60, 200) + rng.uniform(-20, 20, 3)
                patch(rng.uniform(0, length_m - wide_m), wide_m, foot_m, high_m, bgr)
            along = (marker - start) / (end - start) if marker is not None else 1j
            if abs(along.imag) < 1e-6 and 0 < along.real < 1:
                _hang_marker(picture, _px(along.real * length_m))
        shade = 0.85 + 0.15 * abs((end - start).real) / length_m
        light = shade * self.light(np.linspace(start, end, picture.shape[1]))
        lit = cv2.repeat((200 * light[None]).astype(np.uint8), len(picture), 1)
        return np.asarray(cv2.multiply(picture, lit, scale=1 / 200), np.uint8)

    def _floor(self, rugs: list[Furniture]) -> Image:
        size = self._size / FLOOR_TEXEL_M
        rows, columns = np.indices((int(size.imag) + 2, int(size.real) + 2))
        boards = (rows * FLOOR_TEXEL_M / _BOARD_M).astype(int)
        floor = self._rng.uniform(0.92, 1.08, boards.max() + 1)[boards, None] * self._floor_bgr
        for rug in rugs:
            corners = np.round(np.array(rug.corners) / FLOOR_TEXEL_M).astype(np.int32)
            cv2.fillConvexPoly(floor, corners, rug.rgb[::-1])
        return np.clip(floor * self.light((columns + 1j * rows) * FLOOR_TEXEL_M), 0, 255).astype(
            "u1"
        )


def _hang_marker(wall: Image, middle_px: int) -> None:
    """The printed page, standing on the floor. A wall is seen from the left of its line."""
    cells = marker_cells()[::-1, ::-1]
    ink = np.kron(np.where(cells, 235, 30), np.ones((4, 4), np.uint8))  # 18 cm
    half_px, foot_px = len(ink) // 2, _px(_MARKER_FOOT_M)
    wall[: _px(_PAPER_M), middle_px - half_px - foot_px : middle_px + half_px + foot_px] = 235
    wall[foot_px : foot_px + len(ink), middle_px - half_px : middle_px + half_px] = ink[..., None]


def _px(length_m: float) -> int:
    return round(length_m / TEXEL_M)
