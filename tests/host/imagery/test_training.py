from dataclasses import replace

import numpy as np
import pytest

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.paradigm import open_decoder
from brainrover.sim.brain import synthesize
from brainrover_host.commands.options import read_recordings
from brainrover_host.training import imagery
from brainrover_host.training.imagery.attempts import Attempt, cut_trials
from brainrover_host.training.imagery.learner import Setup, assign_folds
from brainrover_host.training.imagery.physiology import lateral_contrast, mirror_channels
from brainrover_host.training.imagery.tangent import TangentLearner
from tests.decoding.imagery.wearers import EIGHT, FOUR, HANDS, SIXTEEN, model, session, train
from tests.needs import need_data


def shuffled(recording, seed):
    labels = np.random.default_rng(seed).permutation([m.label for m in recording.markers])
    markers = (replace(m, label=str(n)) for m, n in zip(recording.markers, labels, strict=True))
    return replace(recording, markers=tuple(markers))


def advice(recording):
    return " ".join(train(recording).bundle.verdict.advice)


@pytest.mark.parametrize("method", imagery.METHODS)
def test_every_method_finds_a_clear_signal(method):
    verdict = model(method).verdict
    assert verdict.usable and verdict.trials == np.sum(verdict.confusion) == 20
    assert verdict.figures["false_per_min"] <= 2


def test_a_clear_signal_is_drivable_and_its_pattern_is_on_the_opposite_side():
    trained = train(session())
    assert trained.bundle.verdict.drivable
    c3, c4 = trained.patterns["left: correlation with band power"][:2]
    assert c4 < 0 < c3


@pytest.mark.parametrize(
    ("method", "channels", "rate_hz", "classes"),
    [
        ("tangent", ("C3", "C4"), 500.0, HANDS),
        ("tangent", EIGHT, 250.0, (*HANDS, "feet", "rest")),
        ("tangent", SIXTEEN, 125.0, HANDS),
        ("tangent", ("Cz", "C3", "Pz"), 200.0, ("feet", "rest")),
        ("csp", ("C3", "Cz", "C4", "Pz"), 200.0, (*HANDS, "feet", "rest")),
        ("csp-variance", SIXTEEN, 125.0, HANDS),
        ("hjorth-welch", EIGHT, 256.0, HANDS),
        pytest.param("hjorth-welch", SIXTEEN, 125.0, (*HANDS, "rest"), marks=pytest.mark.slow),
    ],
)
def test_other_montages_rates_and_classes(method, channels, rate_hz, classes):
    recording = session(classes, 8, channels, rate_hz)
    bundle = train(recording, method).bundle
    assert bundle.classes == classes and bundle.verdict.usable
    last = open_decoder(bundle, DecoderOptions(rate_hz)).push(recording.uv[:, :2000])[-1]
    assert tuple(last.p) == classes and "rest" not in last.evidence


def test_brief_cues_are_learnt_from_with_shorter_windows():
    markers = [Marker(4.0 * n, HANDS[n % 2], 1.7) for n in range(20)]
    brief = train(synthesize(FOUR, 200.0, 80, markers)).bundle
    assert (brief.filters["window_s"], model().filters["window_s"]) == (1.0, 1.5)


def test_which_hand_is_not_learnt_from_the_rest_that_follows_it():
    """Our own calibration has a break there, and not a cue for rest."""
    learner = TangentLearner(Setup(FOUR, 200.0, (*HANDS, "rest")))
    trials = np.arange(60) // 3
    labels = np.where(trials % 2, 2, trials // 2 % 2)
    described = learner.describe(np.random.default_rng(0).normal(size=(60, 4, 300)))
    order = np.argsort(labels == 2, kind="stable")  # all the rest comes last
    fits = (learner.fit(described[rows], labels[rows], trials) for rows in (slice(None), order))
    np.testing.assert_allclose(*(fit.scores(described) for fit in fits), atol=1e-8)


def test_recordings_may_differ_in_rate_and_hold_gaps():
    uv = session().uv.copy()
    uv[:, 3000:9000] = np.nan
    recordings = [replace(session(), uv=uv), session(rate_hz=125.0)]
    verdict = imagery.train(recordings, "tangent", 50.0, lambda *_: None).bundle.verdict
    assert verdict.usable and 30 < verdict.trials < 40
    assert "was lost" in " ".join(verdict.advice)


def test_shuffled_labels_fail():
    verdicts = [train(shuffled(session(), seed)).bundle.verdict for seed in range(10)]
    assert sum(verdict.usable for verdict in verdicts) <= 1


def test_a_wearer_with_no_signal_is_told_what_else_to_try():
    verdict = train(session(erd=0.0)).bundle.verdict
    assert not verdict.usable and not verdict.drivable
    assert "train alpha" in verdict.advice[-1]


def test_unnamed_channels_train_without_the_prior():
    assert train(replace(session(), channels=("1", "2", "3", "4"))).bundle.verdict.usable


def test_blocked_cues_and_missing_rest_are_pointed_out():
    markers = [Marker(4.0 * n, HANDS[n >= 8], 4.0) for n in range(16)]
    text = advice(synthesize(FOUR, 200.0, 64, markers))
    assert "long blocks" in text and "no rest" in text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda r: r.relabel({"left": "T1", "right": "T2"}), "--events"),
        (lambda r: r.relabel({"left": "left"}), "at least two"),
        (lambda r: replace(r, markers=r.markers[:7]), "Record more"),
        (lambda r: replace(r, uv=r.uv[:, :3000]), "Record more"),
        (lambda r: replace(r, uv=r.uv[:, :0]), "No stretch"),
        (lambda r: replace(r, uv=r.uv * [[1], [0], [1], [1]]), "flat"),
        (lambda r: r.pick(["C3"]), "two channels"),
        (lambda r: replace(r, rate_hz=50.0), "too low"),
    ],
)
def test_unusable_recordings_are_refused_plainly(change, message):
    with pytest.raises(InputError, match=message):
        train(change(session()))


@pytest.mark.parametrize("method", ["tangent", "csp"])
def test_bridged_electrodes_still_train(method):
    assert train(replace(session(), uv=session().uv[[0, 1, 0, 3]]), method).bundle.verdict.usable


def test_a_cue_lasts_four_seconds_unless_it_says_or_the_next_one_comes():
    markers = (Marker(2, "left"), Marker(5, "right", 0.01), Marker(20, "left", 6))
    trials = cut_trials(replace(session(), uv=np.zeros((4, 5000)), markers=markers), HANDS)
    assert trials == [
        *(Attempt(0, 2, ""), Attempt(2, 5, "left"), Attempt(5, 9, "right")),
        *(Attempt(9, 14.5, ""), Attempt(14.5, 20, ""), Attempt(20, 25, "left")),
    ]


def test_folds_never_split_a_trial_and_each_has_every_class():
    trials = np.arange(130) // 10
    folds = assign_folds(trials % 2, trials)
    assert all(len(set(folds[trials == trial])) == 1 for trial in range(13))
    assert all(set(trials[folds == fold] % 2) == {0, 1} for fold in range(5))


def test_electrode_names_place_the_prior():
    assert lateral_contrast(["c3..", "Cz", "EEG C4"]).tolist() == [-1, 0, 1]
    assert not lateral_contrast(["C3", "CP3"]).any()
    assert mirror_channels(["C3", "Cz", "C4"]) == [2, 1, 0]
    assert mirror_channels(["C3", "C4", "CP3"]) is None


@pytest.mark.parametrize(("person", "usable"), [("S007", True), ("S005", False)])
def test_real_people_get_their_verdicts(person, usable):
    paths = [need_data(f"imagery/{person}/{run}.edf") for run in ("R04", "R08", "R12")]
    recordings = read_recordings(paths, channels=",".join(FOUR), events="T1=left,T2=right")
    verdict = imagery.train(recordings, "tangent", 60.0, lambda *_: None).bundle.verdict
    assert (verdict.usable, verdict.drivable, verdict.trials) == (usable, usable, 45)
