"""Each imagery method under scikit-learn."""

import pickle

import mne
import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import cross_val_score

import brainrover_host as br
from brainrover_host.training.imagery import METHODS
from brainrover_host.training.imagery.power import power_against_rest
from tests.decoding.imagery.wearers import FOUR, HANDS, session

RECORDING = session(each=15)
X = np.array([RECORDING.uv[:, round(m.t * 200) + 80 :][:, :700] for m in RECORDING.markers])
Y = np.array([f"{marker.label}_hand" for marker in RECORDING.markers])


@pytest.mark.parametrize("method", [*METHODS, "welch"])
def test_it_learns_real_labels_and_not_shuffled_ones(method):
    estimator = br.ImageryClassifier(method, 200.0)
    assert (
        cross_val_score(estimator, X, Y, cv=2, scoring="roc_auc", error_score="raise").mean() > 0.9
    )
    shuffled = np.random.default_rng(0).permutation(Y)
    assert cross_val_score(estimator, X, shuffled, cv=2, error_score="raise").mean() < 0.72


@pytest.mark.parametrize("method", METHODS)
def test_an_answer_depends_on_neither_the_unit_nor_the_other_epochs(method):
    fitted = br.ImageryClassifier(method, 200.0, FOUR).fit(X[:20], Y[:20])
    p = fitted.predict_proba(X[20:])
    np.testing.assert_allclose(pickle.loads(pickle.dumps(fitted)).predict_proba(X[20:22]), p[:2])
    in_volts = clone(fitted).fit(X[:20] * 1e-6, Y[:20])
    np.testing.assert_allclose(in_volts.predict_proba(X[20:] * 1e-6), p, atol=0.02)


def test_mne_epochs_give_the_rate_and_the_channels():
    epochs = mne.EpochsArray(X * 1e-6, mne.create_info(list(FOUR), 200.0, "eeg"))
    assert (
        cross_val_score(br.ImageryClassifier(), epochs, Y, cv=2, error_score="raise").mean() > 0.9
    )


@pytest.mark.parametrize(
    ("options", "epochs", "words"),
    [
        ({"rate_hz": None}, X, "rate_hz"),
        ({"method": "magic"}, X, "no method"),
        ({}, X[..., :50], "at least 200 samples"),
        ({}, X[:, 0], "trials, channels, samples"),
        ({"channels": ["C3"]}, X, "names for 1 channels"),
    ],
)
def test_slips_are_named(options, epochs, words):
    with pytest.raises(br.InputError, match=words):
        br.ImageryClassifier(**{"rate_hz": 200.0, **options}).fit(epochs, Y)


def test_the_report_s_time_course_dips_opposite_the_hand_and_after_the_cue():
    curves = power_against_rest(HANDS, [RECORDING])
    during, before = (curves.x > 1) & (curves.x < 3.5), curves.x < -0.3
    for name, (far, near) in {"left": (1, 0), "right": (0, 1)}.items():
        db = curves.by_label[name]
        assert db[far, during].mean() < db[near, during].mean() - 1
        assert db[far, during].mean() < -1.5 and abs(db[far, before].mean()) < 1
