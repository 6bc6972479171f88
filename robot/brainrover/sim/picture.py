"""A picture of a course and of the paths that were driven on it."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import Image
from brainrover.sim.geometry import Point
from brainrover.sim.study import Run

_MOST_PX = (1200, 800)
_BORDER_PX, _HEAD_PX = 30, 70
_FONT = cv2.FONT_HERSHEY_SIMPLEX
# Blue, green, red.
_INK, _GOAL = (50, 45, 40), (205, 240, 205)
_ARRIVED, _FAILED, _MANUAL, _COLLISION = (190, 110, 20), (0, 140, 240), (160, 160, 160), (0, 0, 210)
_KEY = {"arrived": _ARRIVED, "failed": _FAILED, "manual": _MANUAL, "collision": _COLLISION}


def draw_runs(runs: Sequence[Run], title: str) -> bytes:
    """The PNG file. Where each run has a layout of its own, it shows the first."""
    course = runs[0].by_eeg.course
    runs = [run for run in runs if run.by_eeg.course == course]
    trails = [outcome.trail for run in runs for outcome in (run.by_eeg, run.manual)]
    sheet = _Sheet([point for line in (*course.walls, *trails, course.route) for point in line])
    if course.goal:
        low, high = sheet.place([course.goal[:2], course.goal[2:]])
        cv2.rectangle(sheet.image, low, high, _GOAL, cv2.FILLED)
        sheet.write("home" if course.marker else "goal", (low[0] + 10, high[1] + 22))
    else:
        for point in course.route:
            sheet.dot(point, 10, _GOAL)
    for piece in course.furniture:
        bgr = piece.rgb[::-1] if piece.height_m else [(c + 3 * 255) // 4 for c in piece.rgb[::-1]]
        cv2.fillConvexPoly(sheet.image, sheet.place(piece.corners), bgr, cv2.LINE_AA)
    for wall in course.walls:
        sheet.line(wall, _INK, 3)
    for thing in course.things:
        sheet.dot((thing.x_m, thing.y_m), max(4, thing.radius_m * sheet.scale), thing.rgb[::-1])
    sheet.line(runs[0].manual.trail, _MANUAL, 4)
    for outcome in (run.by_eeg for run in runs):
        colour = _ARRIVED if outcome.succeeded else _FAILED
        sheet.line(outcome.trail, colour, 2 if len(runs) < 4 else 1)
    for point in (point for run in runs for point in run.by_eeg.collisions):
        sheet.dot(point, 6, _COLLISION)
    sheet.dot(course.start[:2], 6, _INK)
    x_px, y_px = sheet.place([course.start[:2]])[0]
    sheet.write("start", (x_px - 20, y_px + 24))
    sheet.write(title, (_BORDER_PX, 30))
    for index, (word, colour) in enumerate(_KEY.items()):
        left_px = _BORDER_PX + 130 * index
        cv2.line(sheet.image, (left_px, 55), (left_px + 20, 55), colour, 4)
        sheet.write(word, (left_px + 28, 60))
    bottom_px = len(sheet.image) - 12
    right_px = _BORDER_PX + round(sheet.scale)
    cv2.line(sheet.image, (_BORDER_PX, bottom_px), (right_px, bottom_px), _INK, 2)
    sheet.write("1 m", (right_px + 8, bottom_px + 5))
    return cv2.imencode(".png", sheet.image)[1].tobytes()


class _Sheet:
    def __init__(self, points: Sequence[Point]) -> None:
        self._low, high = np.min(points, axis=0), np.max(points, axis=0)
        size_m = np.maximum(high - self._low, 1.0)
        self.scale = float(min(_MOST_PX / size_m))  # pixels a metre
        width, height = (size_m * self.scale + 2 * _BORDER_PX).astype(int)
        self.image: Image = np.full((height + _HEAD_PX, max(width, 900), 3), 255, np.uint8)

    def place(self, points: Sequence[Point]) -> NDArray[np.int32]:
        x_px, up_px = ((np.array(points) - self._low) * self.scale + _BORDER_PX).T
        return np.column_stack([x_px, len(self.image) - up_px]).round().astype(np.int32)

    def line(self, points: Sequence[Point], colour: Sequence[int], width_px: int) -> None:
        cv2.polylines(self.image, [self.place(points)], False, colour, width_px, cv2.LINE_AA)

    def dot(self, point: Point, radius_px: float, colour: Sequence[int]) -> None:
        centre = self.place([point])[0].tolist()
        cv2.circle(self.image, centre, round(radius_px), colour, cv2.FILLED, cv2.LINE_AA)

    def write(self, text: str, at_px: tuple[int, int]) -> None:
        cv2.putText(self.image, text, at_px, _FONT, 0.55, _INK, 1, cv2.LINE_AA)
