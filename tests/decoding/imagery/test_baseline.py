import numpy as np

from brainrover.paradigms.imagery.baseline import Baseline, Resting

REST, LEFT, RIGHT = np.array([[-0.5, -0.5, 1.0], [1.5, -1.0, -0.5], [-1.0, 1.5, -0.5]])
MARKS = Resting(REST.tolist(), [1.0] * 3, [LEFT.tolist(), RIGHT.tolist()])


def shift_after(*stretches):
    """The drift that is believed in after these (mean logits, seconds)."""
    baseline, rng = Baseline(MARKS, 0.2), np.random.default_rng(0)
    for mean, seconds in stretches:
        for logits in rng.normal(mean, 1, (round(seconds / 0.2), 3)).tolist():
            baseline.recentre(logits)
    return -np.array(baseline.recentre([0.0] * 3))


def test_a_new_day_is_learnt_within_two_minutes():
    drift = np.array([1.0, -1.0, 0.0])
    assert np.abs(shift_after((REST + drift, 120)) - drift).max() < 0.25


def test_a_drift_that_looks_like_imagery_is_learnt_in_the_end():
    shift = shift_after((REST, 60), (LEFT, 1800))
    assert np.abs(shift - (LEFT - REST)).max() < 0.3


def test_a_minute_of_one_hand_hardly_moves_it():
    assert np.abs(shift_after((REST, 90), (LEFT, 60))).max() < 0.2


def test_wild_windows_hardly_move_it():
    assert np.abs(shift_after((REST, 90), (REST + 1000, 2), (REST, 2))).max() < 0.2
