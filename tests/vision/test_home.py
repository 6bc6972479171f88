"""The marker and its page, free floor, and the warning about a colour."""

import re
from cmath import rect

import cv2
import numpy as np
import pytest

from brainrover.config import Config
from brainrover.config.shared import SharedConfig
from brainrover.sim.geometry import Pose
from brainrover.vision.colours import NAMED, teach
from brainrover.vision.finding import Picture
from brainrover.vision.floor import scan_floor
from brainrover.vision.marker import find_marker, marker_page
from brainrover.vision.matching import match_colour
from tests.control.sweep.room import Room, block, can
from tests.vision.scenes import OBJECTS

SHARED = Config().shared
RED_PANEL = block(2.5, 1.1, 2.53, 1.9, height_m=0.6, rgb=OBJECTS["red"])
RED_RUG = block(1.0, 0.5, 2.0, 2.5, height_m=0, rgb=OBJECTS["red"])


def view(room, pose=None):
    room.world.pose = pose or room.world.pose
    room.trial.clock.advance(0.2)
    return room.rig.camera.latest().bgr


def test_the_marker_is_placed_from_near_far_and_aside_and_nothing_else_is_taken_for_it():
    room = Room()
    for distance_m, side_rad in [(0.7, 0), (1.5, 0.7), (2.6, -0.3)]:
        at = 1.5j + rect(distance_m + 0.1, side_rad)
        seen = find_marker(view(room, Pose(at.real, at.imag, side_rad + np.pi - 0.2)), SHARED)
        assert abs(complex(seen.ahead_m, seen.left_m) - rect(distance_m, 0.2)) < 0.08 * distance_m
    assert not any(find_marker(view(room, Pose(2, 1.5, a)), SHARED) for a in np.arange(-2, 2, 0.4))


def test_the_page_holds_the_marker_at_its_true_size():
    page = marker_page().decode()
    for number, start in enumerate(re.findall(r"(\d{10}) 00000 n", page), 1):
        assert page[int(start) :].startswith(f"{number} 0 obj")
    paper = np.full((279, 210, 3), 255, np.uint8)  # a pixel a millimetre
    for square in re.findall(r"^(\d+) (\d+) (\d+) (\d+) re$", page, re.MULTILINE):
        x, y, width, height = map(int, square)
        paper[y : y + height, x : x + width] = 0
    left, _, right, _ = find_marker(cv2.flip(paper, 0), SHARED).box
    assert 210 * (right - left) == pytest.approx(180, abs=2)


def test_a_sofa_is_in_the_way_and_a_rug_is_not():
    sofa = block(1.5, 0, 2.3, 1.4, soft=True, rgb=(60, 70, 110))
    scan = scan_floor(view(Room(furniture=[sofa, RED_RUG])), SHARED)
    ahead_m = scan.ranges_m * np.cos(scan.bearings_rad)
    assert ahead_m[scan.bearings_rad < -0.2] == pytest.approx(0.8, abs=0.08)
    assert np.nanmin(ahead_m[scan.bearings_rad > 0]) > 2


def test_a_can_is_told_from_a_panel_of_its_colour_behind_it():
    def standing(**changes):
        found = Picture(view(Room(furniture=[RED_PANEL], **changes)), SHARED).find(NAMED["red"])
        return [seen.ahead_m for seen in found if not seen.lifted]

    assert standing() == []
    assert standing(things=[can(1.2, 1.5)]) == [pytest.approx(0.5, abs=0.04)]


@pytest.mark.parametrize(
    ("furniture", "point", "objects", "word"),
    [
        ([], (0.5, 0.75), 1, ""),
        ([RED_RUG], (0.1, 0.7), 0, "floor"),
        ([RED_PANEL], (0.4, 0.3), 1, "wall"),
    ],
)
def test_a_taught_colour_that_is_a_wall_or_the_floor_gets_a_warning(
    furniture, point, objects, word
):
    picture = view(Room([can(1.05, 1.5)], furniture=furniture))
    matches = match_colour(picture, SharedConfig(**teach(picture, *point)))
    assert matches.outlines and matches.objects == objects
    assert word in matches.warning and bool(word) == bool(matches.warning)
