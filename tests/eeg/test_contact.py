"""Is this a head? The heads here are synthetic, but for the last tests."""

from dataclasses import replace

import numpy as np
import pytest

from brainrover.decoding.pipeline import decode_recording
from brainrover.decoding.vetting import vetted
from brainrover.eeg.profile import measure_profile
from brainrover.eeg.quality import Expectation, QualityMonitor
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.sim.brain import TYPICAL, Traits, synthesize
from brainrover.sim.loose import KINDS, loose_electrodes
from brainrover_host.files import read_recording
from brainrover_host.training.run import train_model
from tests.decoding.alpha.wearers import calibrated, calibration, closing
from tests.needs import need_data

PAIR, FOUR = ("O1", "O2"), ("C3", "C4", "CP3", "CP4")


def head(channels=PAIR, rate_hz=200, seed=0, traits=TYPICAL, seconds=40):
    return synthesize(channels, rate_hz, seconds, (), seed, traits)


def loosened(recording, rows, kind, from_s=15, to_s=30):
    uv, span = recording.uv.copy(), slice(*(round(s * recording.rate_hz) for s in (from_s, to_s)))
    rng = np.random.default_rng(3)
    uv[rows, span] = loose_electrodes(kind, uv[rows, span].shape, recording.rate_hz, rng)
    return replace(recording, uv=uv)


def watch(recording, profile=None, **expected):
    expectation = Expectation(range(len(recording.uv)), profile, **expected)
    monitor = QualityMonitor(recording.channels, recording.rate_hz, 50, 600, expectation)
    monitor.push(recording.uv)
    return monitor


def poor(monitor, rows, from_s, to_s):
    """Over the last second, as the robot asks."""
    return np.mean([bool(monitor.trouble(rows, t - 1, t)) for t in np.arange(from_s, to_s, 0.25)])


def with_hum(recording, uv):
    t = np.arange(recording.uv.shape[1]) / recording.rate_hz
    return replace(recording, uv=recording.uv + uv * np.sin(2 * np.pi * 50.03 * t))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("channels", "rate_hz"), [(PAIR, 200), (FOUR, 125), (FOUR, 256)])
def test_a_loose_electrode_is_named_within_three_seconds_until_it_is_back(kind, channels, rate_hz):
    monitor = watch(loosened(head(channels, rate_hz), [0], kind))
    assert poor(monitor, [0], 18, 30) == 1
    assert f"on {channels[0]} (off)" in monitor.trouble(range(len(channels)), 29, 30)
    assert poor(monitor, [0], 0, 15) == poor(monitor, [0], 33, 40) == 0


@pytest.mark.parametrize("kind", KINDS)
def test_every_electrode_may_come_off_at_once(kind):
    assert poor(watch(loosened(head(FOUR), [0, 1, 2, 3], kind)), range(4), 18, 30) == 1


@pytest.mark.parametrize("kind", KINDS)
def test_a_cap_that_was_never_on_is_not_learned_as_usual(kind):
    monitor = watch(loosened(head(seconds=120), [0, 1], kind, 0, 120))
    assert poor(monitor, [0, 1], 31 if kind == "hum" else 3, 120) == 1


def test_the_calibration_tells_at_once_what_the_general_test_must_wait_for():
    humming = with_hum(loosened(head(), [0, 1], "white", 0, 40), 2000)
    assert poor(watch(humming), [0, 1], 3, 25) == 0
    assert poor(watch(humming, measure_profile([head(seed=1)])), [0, 1], 3, 25) == 1


def test_an_electrode_that_fades_into_noise_of_the_same_spectrum_is_found():
    recording, other = (
        head(FOUR, seconds=200),
        head(FOUR, seed=1, traits=Traits(mu_uv=2), seconds=200),
    )
    angle = np.pi / 2 * np.clip(np.arange(40_000) / 24_000, 0, 1)
    recording.uv[0] = np.cos(angle) * recording.uv[0] + np.sin(angle) * other.uv[0]
    assert poor(watch(recording), [0], 150, 200) > 0.9


def test_an_ear_clip_that_comes_off_puts_one_noise_on_every_channel():
    recording = head()
    recording.uv[:, 3000:] = (
        0.1 * recording.uv[:, 3000:] + 3 * head(seed=1, traits=Traits(alpha_uv=0)).uv[0, 3000:]
    )
    assert poor(watch(recording), [0, 1], 18, 40) == 1


def test_one_electrode_alone_is_a_head_unless_its_noise_is_white():
    assert poor(watch(head(["Oz"])), [0], 0, 40) == 0
    assert poor(watch(loosened(head(["Oz"]), [0], "white", 0, 40)), [0], 3, 40) == 1


@pytest.mark.parametrize("name", PARADIGMS)
def test_the_synthetic_wearer_is_a_head(name):
    montage = PARADIGMS[name].montage
    for seed in range(3):
        assert poor(watch(head(montage, seed=seed)), range(len(montage)), 0, 40) == 0


def test_commands_are_withheld_before_the_verdict_is_sure():
    monitor = watch(loosened(head(FOUR), [0, 2], "white"))
    assert not monitor.doubt(range(4), 14, 15) and not monitor.trouble(range(4), 15, 16.1)
    assert "C3, CP3 may be coming off" in monitor.doubt([0, 2], 15, 16.1)


@pytest.mark.parametrize("size", [7, 333])
def test_chunks_change_no_verdict(size):
    recording = loosened(head(seconds=25), [1], "pink", 10, 18)
    whole, parts = watch(recording), watch(replace(recording, uv=recording.uv[:, :0]))
    for start in range(0, 5000, size):
        parts.push(recording.uv[:, start : start + size])
    for t in np.arange(0, 25, 0.25):
        assert whole.trouble([0, 1], t, t) == parts.trouble([0, 1], t, t)
        assert whole.doubt([0, 1], t, t) == parts.doubt([0, 1], t, t)


def test_another_head_is_unfamiliar_but_is_not_poor_signal():
    profile = measure_profile([calibration()])
    stranger = watch(head(seed=5, traits=Traits(background_uv=22, alpha_uv=9)), profile)
    assert stranger.unfamiliar and poor(stranger, [0, 1], 0, 40) == 0
    assert not watch(head(seed=5), profile).unfamiliar
    assert not watch(closing([(0, 40)], 40), profile).unfamiliar


def test_hum_that_the_decoder_copes_with_is_advice():
    bundle = vetted(calibrated(), [calibration()], 50)
    session = with_hum(closing([(10, 4), (20, 4)], 30), 3000)
    assert sum(d.command == "switch" for d in decode_recording(bundle, session, switch=True)) == 2
    first, _ = watch(session).report()
    assert first.good and "hum" in first.advice


def test_a_decoder_may_have_the_hum_that_its_verdict_was_earned_under():
    humming, quiet = with_hum(head(), 3000), measure_profile([head(seed=1)])
    assert "mains" in watch(humming, quiet, hum_limit_uv=500).trouble([0], 30, 40)
    assert not watch(humming, measure_profile([humming]), hum_limit_uv=500).trouble([0], 0, 40)


def test_a_model_is_not_called_good_on_signal_that_the_robot_would_refuse():
    tense = calibration()
    tense.uv[:] += 250 * np.sin(2 * np.pi * 75 * np.arange(tense.uv.shape[1]) / 200)
    verdict = train_model("alpha", [tense]).verdict
    assert verdict.usable and not verdict.drivable and "muscle" in verdict.advice[0]
    verdict = train_model("alpha", [with_hum(calibration(), 3000)]).verdict
    assert verdict.drivable and "O1: usable. Mains hum" in verdict.advice[0]


@pytest.mark.parametrize(
    "name", ["closures/hum1/session3.edf", "idle/ganglion7.edf", "ssvep/exo01/run1.edf"]
)
def test_real_heads_pass_and_their_loose_electrodes_do_not(name):
    recording = read_recording(need_data(name))
    rows = range(len(recording.uv))
    assert poor(watch(recording), rows, 0, recording.duration_s - 1) < 0.01
    assert poor(watch(loosened(recording, [0], "drift", 40, 55)), rows, 43, 55) == 1
