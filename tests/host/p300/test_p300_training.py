from dataclasses import replace

import numpy as np
import pytest
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from scipy import signal
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.decoding.model import load_model, save_model
from brainrover.paradigms.p300.epochs import Epoching
from brainrover.paradigms.p300.flashes import FlashModel
from brainrover.paradigms.p300.scorers import clip
from brainrover_host.files import read_recording
from brainrover_host.training import p300
from brainrover_host.training.p300.flashes import collect_flashes
from brainrover_host.training.p300.learning import splits
from brainrover_host.training.p300.paper import fit_paper, good_channels
from brainrover_host.training.p300.verdict import auc_interval
from brainrover_host.training.p300.xdawn import block_toeplitz, fit_tangent, fit_xdawn
from tests.decoding.p300.wearers import CHANNELS, calibration, decode, model, train
from tests.needs import need_data

RECORDING = calibration(5)
FLASHES = collect_flashes([RECORDING], Epoching(), 50)


def test_the_exported_tangent_space_is_pyriemanns():
    scorer = fit_xdawn(FLASHES)
    epochs = clip(FLASHES.epochs, scorer.scale_uv)
    names = ("filters", "prototypes", "to_identity", "tangent_weights", "bias")
    scorer = replace(scorer, **dict(zip(names, fit_tangent(epochs, FLASHES.watched), strict=True)))
    original = make_pipeline(
        XdawnCovariances(2, estimator="oas", xdawn_estimator="oas"),
        TangentSpace(),
        LogisticRegression(class_weight="balanced", max_iter=1000),
    ).fit(epochs, FLASHES.watched)
    assert scorer.tangent(epochs) == pytest.approx(original.decision_function(epochs), abs=1e-6)


def test_the_exported_paper_method_is_scikit_learns():
    clean = signal.detrend(FLASHES.epochs)
    clean -= clean.mean(axis=1, keepdims=True)
    power = (clean**2).mean(axis=(1, 2))
    kept = power <= power.mean() + 3 * power.std()
    features = clean[kept, :, 12:21].reshape(kept.sum(), -1)
    features /= features.std()
    original = LogisticRegression(class_weight="balanced", max_iter=1000)
    original.fit(features, FLASHES.watched[kept])
    scores = fit_paper(FLASHES)(FLASHES.epochs)
    assert scores[kept] == pytest.approx(original.decision_function(features), abs=1e-6)
    assert np.isnan(scores[~kept]).all()


def test_training_cuts_the_same_epochs_as_the_robot():
    flash_model = FlashModel.load(model())
    expected = flash_model.slope * flash_model.scorer(FLASHES.epochs) + flash_model.offset
    p = np.array([d.p["target"] for d in decode(model(), RECORDING.uv, RECORDING.markers)])
    assert p == pytest.approx(1 / (1 + 3 * np.exp(-expected)), abs=1e-9)


def test_block_toeplitz_averages_each_lag_and_keeps_its_direction():
    rows = np.random.default_rng(0).normal(size=(50, 6))
    full = rows.T @ rows
    result = block_toeplitz(full, channels=2)
    assert result[0, 4] == result[1, 5] == pytest.approx((full[0, 4] + full[1, 5]) / 3)
    assert result[2, 3] == pytest.approx(full[2, 3] / 3)
    assert np.allclose(result, result.T) and np.linalg.eigvalsh(result).min() > 0


@pytest.mark.parametrize("method", p300.METHODS)
def test_each_method_learns_and_survives_its_file(method, tmp_path):
    save_model(model(method), tmp_path / "m.brm")
    loaded = load_model(tmp_path / "m.brm")
    assert loaded.method == method and loaded.verdict.usable and loaded.verdict.drivable


@pytest.mark.parametrize("channels", [("Pz",), (*CHANNELS, "Fz", "C3", "C4", "P3", "P4", "Oz")])
@pytest.mark.parametrize("method", ["xdawn", "paper"])
def test_one_channel_or_many(channels, method, tmp_path):
    trained = train([calibration(5, channels=channels)], method)
    save_model(trained.bundle, tmp_path / "m.brm")
    assert trained.bundle.verdict.usable
    assert [len(pattern) for pattern in trained.patterns.values()] == [len(channels)]


@pytest.mark.parametrize("method", ["xdawn", "paper"])
@pytest.mark.parametrize("gain", [0, 40])
def test_a_dead_or_wild_channel_does_not_spoil_it(method, gain, tmp_path):
    uv = RECORDING.uv.copy()
    uv[0] = gain * np.random.default_rng(0).normal(0, 10, uv.shape[1])
    save_model(train([replace(RECORDING, uv=uv)], method).bundle, tmp_path / "m.brm")
    assert load_model(tmp_path / "m.brm").verdict.score > 0.8


@pytest.mark.parametrize(
    ("power", "good"),
    [([9, 10, 11, 300], [1, 1, 1, 0]), ([0, 10, 10, 13], [0, 1, 1, 1]), ([1, 90], [1, 1])],
)
def test_bad_channels(power, good):
    assert good_channels(np.array(power, dtype=float)).tolist() == good


def test_recordings_at_different_rates_train_together():
    recordings = [calibration(3, seed, rate_hz=rate) for seed, rate in enumerate((200, 250))]
    verdict = train(recordings).bundle.verdict
    assert verdict.trials == 192 and verdict.score > 0.85


def test_lost_samples_are_left_out_and_mentioned():
    uv = RECORDING.uv.copy()
    uv[:, 1000:3000] = np.nan
    verdict = train([replace(RECORDING, uv=uv)]).bundle.verdict
    assert verdict.trials < 135 and any("lost samples" in line for line in verdict.advice)


@pytest.mark.parametrize("runs", [1, 2, 6])
def test_no_held_out_flash_shares_signal_with_its_training(runs):
    flashes = collect_flashes([calibration(2)] * runs, Epoching(), 50)
    folds = list(splits(flashes))
    assert (sum(test.astype(int) for _, test in folds) == 1).all()
    for learnt, test in folds:
        assert np.abs(flashes.onsets_s[learnt][:, None] - flashes.onsets_s[test]).min() > 1.5
        assert runs < 5 or not set(flashes.runs[learnt]) & set(flashes.runs[test])


def test_the_interval_widens_when_neighbouring_flashes_go_together():
    rng, onsets_s = np.random.default_rng(0), np.arange(1600) / 4
    watched = np.arange(1600) % 4 == 0
    alone = rng.normal(size=1600)
    together = alone + 2 * np.repeat(rng.normal(size=50), 32) * watched
    auc, low, high = auc_interval(alone, watched, onsets_s)
    assert auc == pytest.approx(roc_auc_score(watched, alone)) and low < 0.5 < high
    _, wide_low, wide_high = auc_interval(together, watched, onsets_s)
    assert wide_high - wide_low > 2 * (high - low)


def shuffled(recording, seed):
    labels = np.random.default_rng(seed).permutation([m.label for m in recording.markers])
    pairs = zip(recording.markers, labels.tolist(), strict=True)
    return replace(recording, markers=tuple(replace(m, label=label) for m, label in pairs))


def test_shuffled_labels_fail_nine_times_in_ten():
    verdicts = [train([shuffled(RECORDING, seed)]).bundle.verdict for seed in range(10)]
    assert sum(verdict.usable for verdict in verdicts) <= 1
    assert all(verdict.advice and not verdict.drivable for verdict in verdicts)


@pytest.mark.slow
@pytest.mark.parametrize("file", ["p300/gtec5/calibration.edf", "verdict/p300_weak_muse1.edf"])
def test_real_recordings_pass_and_fail_once_shuffled(file):
    recording = read_recording(need_data(file))
    recording = recording.pick(recording.channels[-4:])
    assert train([recording]).bundle.verdict.usable
    assert sum(train([shuffled(recording, n)]).bundle.verdict.usable for n in range(10)) <= 1


BUNCHED = tuple(Marker(2 + n / 4, "target" if n < 12 else "nontarget") for n in range(100))


@pytest.mark.parametrize(
    ("changes", "method", "words"),
    [
        ({"markers": (Marker(1, "T1"),)}, "xdawn", "markers are: T1.*--events"),
        ({"markers": RECORDING.markers[:20]}, "xdawn", "there are 5 and 15"),
        ({"markers": BUNCHED}, "xdawn", "too bunched"),
        ({"uv": RECORDING.uv[:, :0]}, "xdawn", "there are 0 and 0"),
        ({"uv": RECORDING.uv * 1e-6}, "paper", "flat.*microvolts"),
        ({"channels": ("1", *CHANNELS[1:])}, "paper-laplacian", "1 is not a 10-05 name"),
    ],
)
def test_bad_recordings_are_explained(changes, method, words):
    with pytest.raises(InputError, match=words):
        train([replace(RECORDING, **changes)], method)
