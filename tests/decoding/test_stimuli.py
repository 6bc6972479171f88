from collections import Counter
from itertools import pairwise
from random import Random

import pytest

from brainrover.paradigms.hybrid.stimulus import BUTTONS, buttons
from brainrover.paradigms.p300.stimulus import ARROWS, arrows
from brainrover.plugins.paradigm import PARADIGMS


def rounds(order, size):
    return [order[start : start + size] for start in range(0, len(order), size)]


def closest_repeat(order):
    return min(
        order.index(item, i + 1) - i for i, item in enumerate(order) if item in order[i + 1 :]
    )


@pytest.mark.parametrize("seed", range(5))
def test_arrows_go_to_the_opposite_one_and_repeat_late(seed):
    order = arrows(20, Random(seed)).order
    assert all(sorted(one) == sorted(ARROWS) for one in rounds(order, 4))
    assert all(
        set(pair) in ({"left", "right"}, {"forward", "reverse"}) for pair in rounds(order, 2)
    )
    assert closest_repeat(order) >= 3 and len(set(rounds(order, 4))) > 2


@pytest.mark.parametrize("seed", range(5))
def test_buttons_never_follow_a_neighbour_and_repeat_late(seed):
    order = buttons(40, Random(seed)).order
    assert all(sorted(one) == sorted(BUTTONS) for one in rounds(order, 8))
    assert all((int(a) - int(b)) % 8 not in (1, 7) for a, b in pairwise(order))
    assert closest_repeat(order) >= 4


@pytest.mark.parametrize("paradigm", ["imagery", "hybrid"])
def test_cues_last_four_seconds_and_stay_balanced(paradigm):
    plan = PARADIGMS[paradigm].calibration
    cues = plan.cues
    steps = [s for trial in plan.shuffled(Random(0), 6) for s in trial if s.label]
    assert {step.duration_s for step in steps} == {4.0}
    assert Counter(step.label for step in steps[: 3 * len(cues)]) == dict.fromkeys(cues, 3)
