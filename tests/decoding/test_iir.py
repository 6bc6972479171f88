"""The robot's filters against scipy.signal, which it does not import."""

import numpy as np
import pytest
from scipy import signal

from brainrover.core.errors import InputError
from brainrover.decoding.filters import CausalFilter
from brainrover.decoding.iir import bandpass, highpass, lowpass, notch

RATES_HZ = [125, 200, 1000]


def assert_same_output(ours, theirs):
    uv = np.random.default_rng(0).normal(50_000, 20, (3, 5000))
    steady = signal.sosfilt_zi(theirs)[:, None, :] * uv[None, :, :1]
    expected = signal.sosfilt(theirs, uv, zi=steady)[0]
    np.testing.assert_allclose(CausalFilter(ours)(uv), expected, rtol=0, atol=1e-4)


@pytest.mark.parametrize("rate_hz", RATES_HZ)
@pytest.mark.parametrize("order", [1, 2, 3, 4, 5, 8])
def test_butterworth_filters_give_what_scipys_do(order, rate_hz):
    def butter(edges, kind):
        return signal.butter(order, edges, kind, fs=rate_hz, output="sos")

    assert_same_output(lowpass(12, rate_hz, order), butter(12, "lowpass"))
    assert_same_output(highpass(0.3, rate_hz, order), butter(0.3, "highpass"))
    for band in [(8, 30), (9, 11), (1, 35)]:
        assert_same_output(bandpass(*band, rate_hz, order), butter(band, "bandpass"))


@pytest.mark.parametrize("rate_hz", RATES_HZ)
@pytest.mark.parametrize("mains_hz", [50, 60])
def test_the_notch_gives_what_scipys_does(mains_hz, rate_hz):
    theirs = np.concatenate(signal.iirnotch(mains_hz, 35, fs=rate_hz))[None]
    assert_same_output(notch(mains_hz, rate_hz), theirs)


def test_a_notch_beyond_the_rate_passes_all():
    uv = np.random.default_rng(0).normal(size=(2, 100))
    np.testing.assert_array_equal(CausalFilter(notch(60, 100))(uv), uv)


def test_a_band_beyond_the_rate_is_the_users_to_mend():
    with pytest.raises(InputError, match="too low for a band that reaches 30 Hz"):
        bandpass(8, 30, 60)


@pytest.mark.parametrize(("low_hz", "high_hz", "order"), [(0, 30, 4), (30, 8, 4), (8, 30, 0)])
def test_an_impossible_design_is_refused(low_hz, high_hz, order):
    with pytest.raises(ValueError):
        bandpass(low_hz, high_hz, 200, order)
