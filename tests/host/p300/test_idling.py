from random import Random

import numpy as np
import pytest

from brainrover.core.messages import Marker
from brainrover.paradigms.p300.selection import Selection
from brainrover.paradigms.p300.stimulus import arrows
from brainrover.sim.brain import synthesize
from brainrover_host.training.p300.idling import Idling, estimate_idling
from tests.decoding.p300.wearers import CHANNELS, decode
from tests.sim.scenes import model

ORDER = [item for seed in range(300) for item in arrows(8, Random(seed)).order]
WATCHED, ONSETS_S = np.array(ORDER) == "left", 2 + np.arange(len(ORDER)) / 4


@pytest.mark.parametrize(("lowered", "rise"), [(0, 0), (1.2, 0.8)])
def test_the_rise_is_what_a_response_takes_from_its_neighbours(lowered, rise):
    beside = np.convolve(WATCHED, [1, 0, 1], "same")
    scores = np.random.default_rng(0).normal(size=len(ORDER)) + 4 * WATCHED - lowered * beside
    assert estimate_idling(scores, WATCHED, ONSETS_S).rise == pytest.approx(rise, abs=0.12)


def test_a_small_rise_changes_nothing():
    scores = np.linspace(-5, 5, 11)
    assert (Idling(0.15, 3).weigh(scores) == scores).all()


def test_a_wearer_who_watches_nothing_seldom_gives_a_command():
    """Weighed against the calibration's unwatched flashes, one selection in seven would."""
    markers = [Marker(t, "flash") for t in ONSETS_S]
    uv = synthesize(CHANNELS, 200, ONSETS_S[-1] + 2, [], seed=3).uv
    p = [decision.p for decision in decode(model("p300"), uv, markers)]
    selection, choices = Selection(), []
    for item, chances in zip(ORDER, p, strict=True):
        selection.add(item, chances and np.log(3 * chances["target"] / chances["nontarget"]))
        if selection.finished:
            choices.append(selection.choice)
            selection = Selection()
    assert len(choices) > 300
    assert 1 - choices.count(None) / len(choices) < 0.08
