import numpy as np
import pytest

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.core.recording import Recording
from brainrover.sim.clips import ClipBrain, Clips

TONES_HZ = {"rest": 5, "left": 10, "right": 20, "target": 40}


def recording(markers, rate_hz=200):
    """Each class is a tone of its own, on a large offset."""
    t = np.arange(40 * rate_hz) / rate_hz
    hz = np.full(len(t), TONES_HZ["rest"])
    for marker in markers:
        hz[(t >= marker.t) & (t < marker.t + (marker.duration_s or 0.8))] = TONES_HZ[marker.kind]
    uv = 3000 + 10 * np.sin(2 * np.pi * hz * t)[None]
    return Recording("a.edf", uv, ("C3",), rate_hz, tuple(markers))


def tone_hz(uv):
    return np.abs(np.fft.rfft(uv[0], 200)).argmax()


TRIALS = [Marker(2 + 8 * n, name, 4) for n, name in enumerate(["left", "right"] * 2)]


def test_an_intention_is_played_after_a_human_delay_for_as_long_as_it_lasts():
    brain = ClipBrain(Clips([recording(TRIALS)]))
    brain.intend("right")
    assert tone_hz(brain.read(60)) == 5
    brain.read(200)
    assert {tone_hz(brain.read(100)) for _ in range(40)} == {20}
    brain.intend("open")
    brain.read(260)
    assert tone_hz(brain.read(200)) == 5


def test_joins_leave_no_offset_or_step():
    uv = ClipBrain(Clips([recording(TRIALS)])).read(6000)
    assert np.abs(uv).max() < 16 and np.abs(np.diff(uv)).max() < 5


def test_only_a_watched_flash_plays_a_target():
    brain = ClipBrain(Clips([recording([Marker(3 * n, "target") for n in range(1, 9)])]))
    brain.see_flash(0.0, attended=False)
    assert tone_hz(brain.read(200)) == 5
    brain.see_flash(0.9, attended=True)
    assert [tone_hz(brain.read(130)), tone_hz(brain.read(200))] == [40, 5]


def test_the_signal_does_not_depend_on_how_it_is_read():
    def signal_in(sizes):
        brain = ClipBrain(Clips([recording(TRIALS)]), seed=2)
        brain.intend("left")
        return np.hstack([brain.read(size) for size in sizes])

    assert np.array_equal(signal_in([3500]), signal_in([7] * 500))


def test_a_missing_class_and_mixed_rates_are_refused():
    with pytest.raises(InputError, match=r"closed.*--events"):
        Clips([recording(TRIALS)]).need(["open", "closed"])
    with pytest.raises(InputError, match="one rate"):
        Clips([recording(TRIALS), recording(TRIALS, 250)])
