"""How far the robot turned between two pictures, from corners that show in both."""

from typing import NamedTuple

import cv2
import numpy as np

from brainrover.config.shared import SharedConfig
from brainrover.core.messages import Floats, Image
from brainrover.vision.floor import Scan
from brainrover.vision.lens import Lens

_CORNERS, _LEAST_STRENGTH = 30, 2e-8
_EDGE_PENALTY = 0.08  # a point on an edge slides along it
_WINDOW_PX, _LEVELS = (11, 11), 2
_RETURN_PX = 0.7  # a corner that is followed there and back must end this near its start
_ERROR_RAD = 0.002  # of a corner's direction
_TRIED_RAD = np.arange(-0.2, 0.2, 0.001)
_SPIN_FROM_M = 1.5  # nearer corners count for less in a turn on the spot
_LEAST_SAY, _LONE_ERROR_RAD = 0.3, 0.04


class Matches(NamedTuple):
    """Each corner's bearing and rise, before and after."""

    was_rad: Floats
    was_rise: Floats
    now_rad: Floats
    now_rise: Floats


class Turn(NamedTuple):
    turn_rad: float
    error_rad: float


class View:
    def __init__(self, bgr: Image, config: SharedConfig) -> None:
        self._lens = Lens(bgr, config)
        self._grey = cv2.GaussianBlur(cv2.cvtColor(bgr, cv2.COLOR_BGR2GRAY), (5, 5), 1.0)

    def match(self, now: "View", guess_rad: float, carrying: bool) -> Matches | None:
        """What the arm is `carrying` fills the middle of the picture's top, and turns with it."""
        if now._grey.shape != self._grey.shape:
            return None
        was = self._corners(carrying)
        if not len(was):
            return None
        shift = np.array([guess_rad * self._lens.focal_px, 0], np.float32)
        there, found = _follow(self._grey, now._grey, was, was + shift)
        back, found_back = _follow(now._grey, self._grey, there, was.copy())
        kept = found & found_back & (np.hypot(*(back - was).T) < _RETURN_PX)
        kept &= (there > 3).all(axis=1) & (there[:, 0] < self._grey.shape[1] - 4)
        if not kept.any():
            return None
        return Matches(*self._lens.rays(*was[kept].T), *self._lens.rays(*there[kept].T))

    def _corners(self, carrying: bool) -> np.ndarray:
        half = cv2.resize(self._grey, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        strength = cv2.cornerHarris(half, 4, 3, _EDGE_PENALTY)
        if carrying:
            rows, columns = strength.shape
            strength[: rows // 2 - 4, columns // 5 : -columns // 5] = 0
        peaks = (strength == cv2.dilate(strength, np.ones((7, 7)))) & (strength > _LEAST_STRENGTH)
        y, x = np.nonzero(peaks)
        best = np.argsort(-strength[y, x])[:_CORNERS]
        return (2 * np.column_stack([x[best], y[best]]) - 0.5).astype(np.float32)


def _follow(
    before: np.ndarray, after: np.ndarray, points: np.ndarray, guesses: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    flags = cv2.OPTFLOW_USE_INITIAL_FLOW
    there, found, _ = cv2.calcOpticalFlowPyrLK(
        before, after, points, guesses, winSize=_WINDOW_PX, maxLevel=_LEVELS, flags=flags
    )
    return there, found.ravel() > 0


def turn_under_way(seen: Matches, guess_rad: float, ahead_m: float, lens_m: float) -> Turn | None:
    """With the turn taken out, each corner moves straight away from the point that was driven at.

    `lens_m` is how far the lens is ahead of the wheels.
    """
    turns_rad = guess_rad + _TRIED_RAD[:, None]
    way_rad = turns_rad / 2 + np.arctan(turns_rad * lens_m / ahead_m)
    was, now = np.sin(seen.was_rad - way_rad), np.sin(seen.now_rad + turns_rad - way_rad)
    sizes = np.hypot(seen.was_rise, was) + 1e-6
    misses = (seen.now_rise * was - seen.was_rise * now) / sizes / _ERROR_RAD
    says = (seen.was_rise / sizes[len(sizes) // 2]) ** 2  # one level with the lens says nothing
    best = int((says * np.minimum(misses**2, 9)).sum(axis=1).argmin())
    return _judged(float(turns_rad[best, 0]), says, abs(misses[best]) < 2)


def turn_on_the_spot(seen: Matches, scan: Scan, config: SharedConfig, lens_m: float) -> Turn | None:
    """The lens swings sideways too, which shifts near things more. `scan` is of the later view."""
    nearest_m = cv2.erode(np.nan_to_num(scan.ranges_m)[None], np.ones((1, 5)))[0]
    ranges_m = np.interp(-seen.now_rad, -scan.bearings_rad, nearest_m)
    ranges_m = np.minimum(ranges_m, config.camera_height_m / np.maximum(-seen.now_rise, 1e-3))
    swing = lens_m * np.cos((seen.was_rad + seen.now_rad) / 2) / np.maximum(ranges_m, lens_m)
    turns_rad = (seen.was_rad - seen.now_rad) / (1 + swing)
    says = np.minimum(ranges_m / _SPIN_FROM_M, 1)
    agree = abs(turns_rad[:, None] - turns_rad) < 2 * _ERROR_RAD
    best = agree[(agree @ says).argmax()]
    return _judged(float(turns_rad[best].mean()), says, best)


def _judged(turn_rad: float, says: Floats, agree: np.ndarray) -> Turn | None:
    """A corner where one thing hides another misleads, so it takes several that agree."""
    weight = float(says[agree].sum())
    if weight < max(_LEAST_SAY, says.sum() / 3):
        return None
    return Turn(turn_rad, _ERROR_RAD + _LONE_ERROR_RAD / (weight + 0.3) ** 2)
