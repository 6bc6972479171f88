import cv2
import numpy as np
import pytest

from brainrover.config.shared import SharedConfig
from brainrover.vision.colours import NAMED
from brainrover.vision.finding import Picture
from tests.vision.scenes import OBJECTS, photograph

RED = OBJECTS["red"]


def find(bgr, name="red", **settings):
    return Picture(bgr, SharedConfig(**settings)).find(NAMED[name])


@pytest.mark.parametrize("seed", range(12))
def test_each_colour_is_found_among_the_others_whatever_the_light(seed):
    lefts_m = dict(zip(OBJECTS, np.roll(np.linspace(-0.3, 0.3, 6), seed), strict=True))
    bgr = photograph([(0.7, lefts_m[name], rgb) for name, rgb in OBJECTS.items()], seed)
    for name, left_m in lefts_m.items():
        (seen,) = find(bgr, name)
        assert (seen.ahead_m, seen.left_m) == pytest.approx((0.7, left_m), abs=0.06)


@pytest.mark.parametrize("width_px", [160, 320, 1280])
def test_within_reach_it_is_placed_to_a_few_millimetres(width_px):
    bgr = cv2.resize(photograph([(0.15, 0.02, RED)]), (width_px, width_px * 3 // 4))
    (seen,) = find(bgr)
    assert (seen.ahead_m, seen.left_m) == pytest.approx((0.15, 0.02), abs=0.004)
    assert not seen.lifted


def test_a_carried_object_is_told_from_one_on_the_floor():
    held, standing = find(photograph([(0.5, 0.2, RED)], carried=RED))
    assert held.lifted and held.ahead_m < 0.15 and not standing.lifted


def test_a_camera_that_looks_down_sees_the_floor_higher_up():
    bgr = np.roll(photograph([(0.5, 0.0, RED)]), -70, axis=0)
    assert find(bgr)[0].lifted and not find(bgr, camera_tilt_deg=15)[0].lifted


def test_red_that_is_not_an_object_on_the_floor_is_passed_over():
    bgr = photograph([(0.3, 0.18, RED)])  # cut by the picture's side
    bgr[200:210, 100:200] = RED[::-1]  # tape
    bgr[215:230, 250:262] = RED[::-1]  # a crumb, too small for how near it lies
    bgr[20:60, 150:180] = RED[::-1]  # a sticker on the wall
    assert [seen.lifted for seen in find(bgr)] == [True]


def test_a_covered_lens_is_told_from_an_empty_room():
    config = SharedConfig()
    for seed in range(6):
        room = Picture(photograph([], seed), config)
        assert not room.dark and not room.blank
        assert not any(room.find(colour) for colour in NAMED.values())
    assert Picture(photograph([], covered=True), config).dark
    glow = np.linspace((40, 50, 150), (60, 70, 220), 320) * np.ones((240, 1, 1))
    finger = glow + np.random.default_rng(0).normal(0, 4, glow.shape)
    assert Picture(finger.astype(np.uint8), config).blank
