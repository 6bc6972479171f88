"""Whole commands on files that were saved in other people's ways."""

import csv
from collections import Counter

import numpy as np
import pytest

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.core.recording import Recording
from brainrover.decoding.model import load_model
from brainrover.plugins.paradigm import find_paradigm
from brainrover.sim.brain import synthesize
from brainrover_host.commands.options import parse_labels
from brainrover_host.commands.train import train
from brainrover_host.files import ReadingOptions, read_as_saved, read_unbridged
from brainrover_host.files.edf_export import write_edf
from tests.host.files import writers as w
from tests.needs import need_data


@pytest.mark.parametrize(
    ("paradigm", "classes", "files", "seconds"),
    [
        ("alpha", ("open", "closed"), 1, 30),
        ("imagery", ("left", "right"), 1, 48),
        ("imagery", ("left", "right"), 10, 4),
    ],
)
def test_training_on_a_file_for_each_class_or_trial(tmp_path, paradigm, classes, files, seconds):
    montage, paths = find_paradigm(paradigm).montage, []
    cues = [Marker(n * seconds, classes[n % 2], seconds) for n in range(2 * files)]
    uv = synthesize(montage, 200, 2 * files * seconds, cues).uv.round(3)
    for n, part in enumerate(np.hsplit(uv, 2 * files)):
        lines = w.table_lines(dict(zip(montage, part, strict=True)))
        paths.append(w.save(tmp_path / f"{n}_{classes[n % 2]}.csv", lines))
    labels = [f"*_{name}.csv={name}" for name in classes]
    train(paradigm, paths, tmp_path / "m.brm", label=labels, rate_hz=200)
    verdict, cut_up = load_model(tmp_path / "m.brm").verdict, (paradigm, files) == ("imagery", 1)
    assert verdict.usable and ("may not be real" in " ".join(verdict.advice)) == cut_up
    assert not (cut_up and verdict.drivable)


@pytest.mark.parametrize("texts", [["open"], ["=open"], ["a*="], ["a=x", "a=y"]])
def test_a_label_that_is_typed_wrongly(texts):
    with pytest.raises(InputError, match="--label"):
        parse_labels(texts)


def test_export_keeps_channels_apart_and_says_what_it_renamed(tmp_path, caplog):
    long = "Left occipital electrode"
    names = ("Затылок 1", "Затылок 2", "ch2", f"{long} A", f"{long} B", "Café", "O1")
    uv = w.noise(len(names), 400)
    write_edf(tmp_path / "a.edf", Recording("", uv, names, 200))
    again = read_unbridged(tmp_path / "a.edf")
    np.testing.assert_allclose(again.uv, uv, atol=0.01)
    assert again.channels == ("ch1", "ch3", "ch2", "Left occipi-4", "Left occipi-5", "Cafe", "O1")
    assert "Затылок 1 as ch1" in caplog.text and "O1 as" not in caplog.text


def test_the_stand_ins():
    folder = need_data("saved")
    needed = {
        "eyes.arff": {"rate_hz": 128},
        "split_samples.csv": {"rate_hz": 250, "events_files": [folder / "split_events.csv"]},
        **{f"per_class/eyes_{name}.csv": {"labels": {"*": name}} for name in ("open", "closed")},
    }
    with (folder / "expected.tsv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    assert cases
    for case in cases:
        options = ReadingOptions(**needed.get(case["file"], {}))
        [got] = read_as_saved([folder / case["file"]], options)
        assert (",".join(got.channels), got.rate_hz) == (case["channels"], float(case["rate_hz"]))
        assert (got.uv.shape[1], got.lost_samples) == (int(case["samples"]), 0)
        median_uv = float(case["second_channel_median_uv"])
        assert np.median(got.uv[1]) == pytest.approx(median_uv, abs=0.02)
        events = {f"{label}={n}" for label, n in Counter(m.label for m in got.markers).items()}
        assert events == set(case["events"].partition(" (")[0].split(",")) - {""}
