from dataclasses import replace

import pytest

from brainrover.core.errors import InputError
from brainrover.decoding.model import load_model, save_model
from brainrover.sim.brain import Traits
from brainrover_host.training import hybrid
from brainrover_host.training.hybrid.thresholds import split_means
from tests.decoding.hybrid.wearers import CLEAR, calibration, model, train

PAPER_MONTAGE = ("FC3", "FCz", "FC4", "C3", "Cz", "C4", "CP3", "CPz", "CP4", "P3", "Pz", "P4")
PAPER_MONTAGE += ("O1", "Oz", "O2")


def first(recording, seconds, without=()):
    markers = (m for m in recording.markers if m.t < seconds and m.kind not in without)
    return replace(recording, uv=recording.uv[:, : (seconds + 1) * 200], markers=tuple(markers))


@pytest.mark.parametrize("method", hybrid.METHODS)
def test_each_method_learns_and_survives_its_file(method, tmp_path):
    save_model(model(method), tmp_path / "m.brm")
    verdict = load_model(tmp_path / "m.brm").verdict
    assert verdict.drivable and verdict.trials == sum(map(sum, verdict.confusion)) == 80


@pytest.mark.parametrize("method", ["paper", pytest.param("tangent", marks=pytest.mark.slow)])
def test_the_papers_fifteen_channels_and_four_cues(method, tmp_path):
    trained = train([first(calibration(PAPER_MONTAGE), 323, without=["rest"])], method)
    save_model(trained.bundle, tmp_path / "m.brm")
    assert load_model(tmp_path / "m.brm").verdict.drivable
    for cue, channel in (("left", "C4"), ("right", "C3"), ("feet", "Cz")):
        pattern = trained.patterns[f"{cue}: band power over rest, dB"]
        assert PAPER_MONTAGE[pattern.argmin()] == channel


def test_a_wearer_at_chance_is_told_so():
    recording = first(calibration(traits=Traits(erd=0, p300_uv=0)), 323)
    verdict = train([recording]).bundle.verdict
    assert not verdict.usable and not verdict.drivable
    assert any("neither start nor stop" in line for line in verdict.advice)


def test_trials_find_their_own_flashes_across_recordings():
    recording = calibration(traits=replace(CLEAR, background_uv=8.5))
    thresholds = train([first(recording, 83), first(recording, 243)]).bundle.settings["thresholds"]
    assert thresholds["faster"] == 0.6 and thresholds["slower"] == -0.45


def test_longs_thresholds():
    assert split_means([-3, -1, 1, 2, 6]) == (-2, 4)


@pytest.mark.parametrize(
    ("without", "words"), [("feet", "none for feet"), ("target", "there are 0 and")]
)
def test_missing_markers_are_named(without, words):
    with pytest.raises(InputError, match=words):
        train([first(calibration(), 243, [without])], "paper")


def test_flashes_must_name_their_button():
    recording = first(calibration(), 243)
    bare = tuple(replace(marker, label=marker.kind) for marker in recording.markers)
    with pytest.raises(InputError, match="target/0"):
        train([replace(recording, markers=bare)], "paper")
