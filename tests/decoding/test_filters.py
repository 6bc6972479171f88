from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brainrover.decoding.filters import CausalFilter, History, Resampler
from brainrover.decoding.iir import bandpass, notch

RATES = [(200, 160), (160, 200), (250, 125), (256, 200), (200, 200)]
cuts = st.lists(st.integers(0, 600), max_size=12).map(lambda c: [0, *sorted(c), 600])


def gappy_noise():
    uv = np.random.default_rng(0).normal(5000, 20, (2, 600))
    uv[:, 250:270] = np.nan
    return uv


def in_chunks(stage, uv, edges):
    return np.concatenate([stage(uv[:, a:b]) for a, b in pairwise(edges)], axis=1)


@given(edges=cuts)
def test_a_filter_is_indifferent_to_chunks_and_recovers_from_a_gap(edges):
    sos, uv = np.concatenate([bandpass(8, 30, 200), notch(50, 200)]), gappy_noise()
    whole = CausalFilter(sos)(uv)
    np.testing.assert_array_equal(in_chunks(CausalFilter(sos), uv, edges), whole)
    assert (np.isnan(whole) == np.isnan(uv)).all()
    assert np.nanmax(abs(whole)) < 100  # the offset does not ring


@pytest.mark.parametrize("channels", [1, 3, 8, 64])
def test_a_filter_gives_the_same_bits_a_sample_at_a_time(channels):
    sos, uv = bandpass(8, 30, 200), np.random.default_rng(0).normal(5000, 20, (channels, 300))
    singly = in_chunks(CausalFilter(sos), uv, range(301))
    np.testing.assert_array_equal(singly, CausalFilter(sos)(uv))


@given(edges=cuts, rates=st.sampled_from(RATES))
def test_a_resampler_is_indifferent_to_chunks(edges, rates):
    uv = gappy_noise()
    np.testing.assert_array_equal(in_chunks(Resampler(*rates), uv, edges), Resampler(*rates)(uv))


@pytest.mark.parametrize(("from_hz", "to_hz"), RATES)
def test_a_resampler_keeps_phase_and_says_what_it_used(from_hz, to_hz):
    def wave(rate_hz, count):
        return np.sin(2 * np.pi * 30 * np.arange(count) / rate_hz)[None]

    resampler = Resampler(from_hz, to_hz)
    out = resampler(wave(from_hz, 600))
    np.testing.assert_allclose(out[:, 30:], wave(to_hz, out.shape[1])[:, 30:], atol=0.01)
    assert resampler.last_input(out.shape[1] - 1) < 600 <= resampler.last_input(out.shape[1])


def test_history_gives_only_whole_windows():
    history, uv = History(keep=100), gappy_noise()
    history.add(uv[:, :300])
    history.add(uv[:, 300:310])
    np.testing.assert_array_equal(history.window(270, 310), uv[:, 270:310])
    assert [history.window(*span) for span in [(269, 310), (270, 311), (199, 240)]] == [None] * 3
