import numpy as np
import pytest

from brainrover.paradigms.p300.selection import PaperSelection, Selection
from brainrover_host.training.p300.rehearsal import rehearse


def play(log_ratios, items="abcd"):
    selection, count = Selection(), 0
    while not selection.finished:
        item = items[count % len(items)]
        selection.add(item, log_ratios.get(item, 0.0))
        count += 1
    return selection.choice, count


@pytest.mark.parametrize(
    ("log_ratios", "items", "outcome"),
    [
        ({"b": 2.5}, "abcd", ("b", 6)),
        ({}, "abcd", (None, 32)),
        ({}, "abcdefgh", (None, 64)),
        ({}, "abc", (None, 25)),  # one arrow's flashes are all dropped
        (dict.fromkeys("abcd", -9.0), "abcd", (None, 8)),
        (dict.fromkeys("abcd", 2.0), "abcd", (None, 32)),  # all alike is no choice
        (dict.fromkeys("abcd"), "abcd", (None, 32)),  # all rejected
    ],
)
def test_when_it_stops(log_ratios, items, outcome):
    assert play(log_ratios, items) == outcome


def test_no_single_flash_gives_a_command():
    for flashes in ("a", "bcda"):
        selection = Selection()
        for item in flashes:
            selection.add(item, 1000.0 if item == "a" else -1000.0)
        assert selection.choice is None


def test_the_paper_compares_means_so_that_an_extra_flash_is_no_advantage():
    selection = PaperSelection()
    for item, log_ratio in [("a", -1.0), ("b", -1.5), ("a", -1.0)]:
        selection.add(item, log_ratio)
    assert selection.choice == "a"


@pytest.mark.parametrize("separation", [0.5, 1.0, 1.5, 2.5, 4.0])
def test_false_commands_stay_under_one_in_twenty_for_any_wearer(separation):
    watched = np.arange(40_000) % 4 == 0
    scores = np.random.default_rng(0).normal(size=len(watched)) + separation * (watched - 0.5)
    rehearsal = rehearse(separation * scores, watched, 0.775, paper=False, selections=500)
    assert rehearsal.idle_commands < 0.05 and rehearsal.wrong < 0.03
    assert (rehearsal.right > 0.95) == (separation > 2)
