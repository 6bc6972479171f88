import numpy as np
import pytest

from brainrover.eeg.assembler import Assembler, Batch
from brainrover.eeg.gaps import bridge_gaps

NAN = np.nan


def after_a_gap(missed, arrival_s):
    assembler = Assembler(1, 200)
    assembler.join([Batch(np.zeros((4, 2)), 10.0, None)])
    return assembler.join([Batch(np.full((4, 2), 7.0), arrival_s, missed)])


def test_a_short_gap_is_bridged_and_counted():
    samples = after_a_gap(6, 10.04)
    assert (samples.start, samples.lost) == (2, 6)
    np.testing.assert_allclose(samples.uv, [[1, 2, 3, 4, 5, 6, 7, 7]])


def test_a_long_gap_is_nan():
    samples = after_a_gap(8, 10.05)
    assert samples.lost == 8
    np.testing.assert_array_equal(samples.uv, [[NAN] * 8 + [7, 7]])


@pytest.mark.parametrize(("missed", "arrival_s"), [(0, 11.01), (2, 3610.0), (None, 15.0)])
def test_an_outage_is_a_second_of_nan_whatever_the_counter_says(missed, arrival_s):
    samples = after_a_gap(missed, arrival_s)
    assert samples.lost == np.isnan(samples.uv).sum() == 200
    assert samples.time_s == pytest.approx(arrival_s)


def test_samples_that_come_late_but_whole_keep_their_own_time():
    samples = after_a_gap(0, 10.7)
    assert samples.lost == 0 and samples.time_s == pytest.approx(10.01)


def test_a_counter_that_jumps_cannot_date_samples_in_the_future():
    assert after_a_gap(150, 10.01).time_s <= 10.01


def test_a_recordings_short_inner_gaps_are_bridged_and_no_others():
    uv = np.array([[NAN, 0, NAN, NAN, 3, *[NAN] * 7, 5, NAN], [0, np.inf, *range(2, 14)]])
    bridged = bridge_gaps(uv, 200)
    np.testing.assert_array_equal(bridged, [[NAN, 0, 1, 2, 3, *[NAN] * 7, 5, NAN], range(14)])
    assert np.isnan(uv[0, 2]) and bridge_gaps(np.empty((2, 0)), 200).shape == (2, 0)
