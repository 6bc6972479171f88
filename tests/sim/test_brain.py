import numpy as np
import pytest
from scipy import signal

from brainrover.core.messages import Marker
from brainrover.sim.brain import SyntheticBrain, Traits, synthesize
from brainrover.sim.scalp import position

CHANNELS = ("Fp1", "C3", "Cz", "C4", "Pz", "O1")


def power(uv, low_hz, high_hz, rate_hz=200):
    hz, density = signal.welch(uv, rate_hz, nperseg=rate_hz)
    return density[..., (hz >= low_hz) & (hz <= high_hz)].mean(axis=-1)


def held(state, **traits):
    return synthesize(CHANNELS, 200, 60, [Marker(0, state)], traits=Traits(**traits)).uv[:, 400:]


@pytest.mark.parametrize(("state", "channel"), [("left", "C4"), ("right", "C3"), ("feet", "Cz")])
def test_imagery_suppresses_mu_over_its_own_cortex(state, channel):
    change = power(held(state), 8, 13) / power(held("rest"), 8, 13)
    assert CHANNELS[change.argmin()] == channel
    assert change.min() < 0.5


def test_closed_eyes_raise_occipital_alpha_and_end_blinks():
    closed, opened = held("closed"), held("open")
    assert (power(closed, 8, 13) / power(opened, 8, 13))[CHANNELS.index("O1")] > 4
    assert closed[0].max() < 70 < opened[0].max()


def test_strength_can_be_taken_away():
    assert np.allclose(held("left", erd=0), held("rest"))


def test_background_falls_as_one_over_f_and_carries_mains():
    uv = held("rest", alpha_uv=0, mu_uv=0, blinks_per_min=0, mains_hz=60)
    assert np.all((ratio := power(uv, 4, 4) / power(uv, 16, 16)) > 2.5) and np.all(ratio < 7)
    assert np.all(power(uv, 60, 60) > 5 * power(uv, 50, 50))


def test_a_state_shows_only_after_the_reaction_delay():
    plain, cued = (synthesize(["O1"], 200, 5, cues).uv[0] for cues in ([], [Marker(2, "closed")]))
    assert 2.35 < np.flatnonzero(plain != cued)[0] / 200 < 2.75


def test_a_flash_reported_late_still_evokes_its_p300():
    plain, flashed = SyntheticBrain(["Pz"], 250), SyntheticBrain(["Pz"], 250)
    plain.read(300), flashed.read(300)
    flashed.see_flash(1.0, attended=True)
    flashed.see_flash(1.1, attended=False)
    wave = (flashed.read(250) - plain.read(250))[0]
    assert 0.3 < 0.2 + wave.argmax() / 250 < 0.46
    assert 6 < wave.max() < 14


def test_the_signal_does_not_depend_on_how_it_is_read():
    def signal_in(sizes):
        brain = SyntheticBrain(CHANNELS, 200, seed=3)
        brain.intend("closed")
        brain.see_flash(0.5, attended=True)
        return np.hstack([brain.read(size) for size in sizes])

    assert np.allclose(signal_in([4900]), signal_in([7] * 700), rtol=0, atol=1e-9)


def test_electrodes_are_placed_by_name():
    assert position("c3..") == (-0.5, 0) and position("T4") == position("T8") == (1, 0)
    assert position("PO7")[0] < position("O1")[0] < position("Oz")[0]
    assert position("input 3")[1] > 2
