import numpy as np
import pytest

from brainrover.config.shared import SharedConfig
from brainrover.core.errors import InputError
from brainrover.vision.colours import COLOURS, chosen_colour, teach
from brainrover.vision.finding import Picture
from tests.vision.scenes import OBJECTS, photograph


def test_every_name_can_be_chosen():
    assert [chosen_colour(SharedConfig(colour=name)).name for name in COLOURS] == list(COLOURS)


@pytest.mark.parametrize("rgb", [(220, 20, 35), (220, 35, 20), (20, 190, 190)])
def test_a_colour_taught_in_one_light_is_found_in_another(rgb):
    """The first two lie on either side of the wrap in hue."""
    config = SharedConfig(**teach(photograph([(0.3, 0.0, rgb)], seed=1), 0.5, 0.8))
    scene = [(0.6, 0.2, OBJECTS["green"]), (0.6, 0.0, OBJECTS["orange"]), (0.6, -0.2, rgb)]
    (seen,) = Picture(photograph(scene, seed=2), config).find(chosen_colour(config))
    assert seen.left_m == pytest.approx(-0.2, abs=0.02)


@pytest.mark.parametrize(
    ("bgr", "x", "words"),
    [((150, 150, 160), 1, "grey"), ((0, 0, 30), 0, "dark"), ((0, 0, 200), float("nan"), "outside")],
)
def test_a_spot_with_no_colour_is_refused(bgr, x, words):
    with pytest.raises(InputError, match=words):
        teach(np.full((24, 32, 3), bgr, np.uint8), x, 1.0)
