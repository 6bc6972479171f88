"""The robot's arithmetic against the libraries that it stands in for."""

import numpy as np
import pytest
from pyriemann.spatialfilters import CSP
from scipy import signal
from sklearn.feature_selection import f_classif

from brainrover.decoding.spectra import welch
from brainrover.paradigms.imagery.decoder import ImageryModel
from brainrover.paradigms.imagery.features import CspPowerFeatures, hjorth
from brainrover.paradigms.imagery.windows import WindowStream
from brainrover_host.training.imagery.csp import csp_filters
from brainrover_host.training.imagery.dual_tree import dual_tree_details
from brainrover_host.training.imagery.hjorth_welch import welch_features
from brainrover_host.training.imagery.learner import Setup
from brainrover_host.training.imagery.methods import ROBOT_METHODS
from brainrover_host.training.imagery.peer import PeerPipeline
from brainrover_host.training.imagery.selection import fisher_ratio
from tests.decoding.imagery.wearers import EIGHT, HANDS, model, session


def noise(*shape):
    return np.random.default_rng(0).normal(0, 5, shape)


@pytest.mark.parametrize("classes", [HANDS, (*HANDS, "feet", "rest")])
@pytest.mark.parametrize("method", ROBOT_METHODS)
def test_exported_arrays_match_the_fitted_estimator(method, classes):
    windows, trials = noise(120, 8, 200), np.arange(120) // 3
    labels = trials % len(classes)
    windows[np.arange(120), labels] *= 0.7
    learner = ROBOT_METHODS[method].learner(Setup(EIGHT, 200.0, classes))
    described = learner.describe(windows)
    fitted = learner.fit(described, labels, trials)
    features, weights, bias = fitted.exported
    head = fitted.head or (lambda values: values)
    exported = np.array([head(features(window)) @ weights + bias for window in windows])
    np.testing.assert_allclose(exported, fitted.scores(described), rtol=0, atol=1e-6)
    assert np.mean(exported.argmax(axis=1) == labels) > 0.8


def test_the_default_matches_scipy_pyriemann_and_scikit_learn():
    bundle, uv = model(), session().uv[:, :2000]
    uv = uv - uv[:, :1]  # the peer's filter starts from zero
    own, peer = ImageryModel.from_bundle(bundle), PeerPipeline(bundle)
    theirs = [peer.step(hop) for hop in np.split(uv, 2000 // peer.hop, axis=1)][7:]
    ours = [own.classifier.scores(w.uv) for w in WindowStream(own.windowing, 200.0).push(uv)[7:]]
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-6)


def test_csp_matches_pyriemann():
    windows, labels = noise(40, 4, 200), np.arange(40) % 2
    windows[np.arange(40), labels] *= 0.5
    windows = noise(4, 4) @ windows
    windows /= np.sqrt(np.square(windows).sum(axis=(1, 2), keepdims=True) / 200)  # unit trace
    covariances = windows @ windows.swapaxes(1, 2) / 200
    theirs = CSP(nfilter=2, metric="euclid").fit_transform(covariances, labels)
    ours = CspPowerFeatures(csp_filters(covariances, labels == 0, 1))(windows)
    if np.abs(ours - theirs).max() > 0.1:  # pyRiemann orders its filters by their contrast
        ours = ours[:, ::-1]
    np.testing.assert_allclose(ours, theirs, atol=1e-6)


@pytest.mark.parametrize(("rate_hz", "segment_s", "overlap"), [(200, 0.5, 0.5), (125, 0.25, 0.75)])
def test_welch_matches_scipy(rate_hz, segment_s, overlap):
    uv, layout = noise(3, rate_hz), welch_features(rate_hz, rate_hz, segment_s, overlap)
    size = layout.segments.shape[1]
    hz, theirs = signal.welch(uv, rate_hz, "hann", size, int(size * overlap))
    ours = welch(uv, layout.segments, rate_hz)
    np.testing.assert_allclose(ours[:, layout.bins], theirs[:, layout.bins], rtol=1e-9)
    assert hz[layout.bins].min() >= 8


def test_hjorth_parameters_of_a_sine():
    step = 2 * np.pi * 10 / 200
    log_activity, mobility, complexity = hjorth(3 * np.sin(step * np.arange(20_000)))
    expected = (4.5, 2 * np.sin(step / 2), 1)
    assert (np.exp(log_activity), mobility, complexity) == pytest.approx(expected, rel=1e-3)


def test_fisher_ratio_is_proportional_to_the_f_statistic():
    x, labels = noise(60, 9), np.arange(60) % 3
    np.testing.assert_allclose(fisher_ratio(x, labels) * 57 / 2, f_classif(x, labels)[0])


def test_the_dual_tree_gives_impulses_the_energies_that_the_dtcwt_package_does():
    least_and_most = [(0.5105, 0.5105), (0.2191, 0.2679), (0.0932, 0.1540), (0.0533, 0.0730)]
    energies = [np.square(np.abs(d)).sum(axis=1) for d in dual_tree_details(np.eye(160)[64:80], 4)]
    np.testing.assert_allclose([(e.min(), e.max()) for e in energies], least_and_most, atol=1e-4)
