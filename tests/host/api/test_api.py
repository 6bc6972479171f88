"""The Python API, as a notebook uses it."""

import json
import subprocess
import sys
from dataclasses import replace
from functools import cache

import mne
import numpy as np
import pytest

import brainrover_host as br
from brainrover.core.messages import Marker
from brainrover.paradigms.alpha.codes import BIT_S, CODES
from brainrover.sim.brain import synthesize
from brainrover_host.files.edf_export import write_edf
from tests.decoding.imagery.wearers import FOUR, session
from tests.needs import ROOT

THREE = ("left", "right", "rest")
DAY_1, DAY_2 = session(THREE), replace(session(THREE, seed=1), name="day 2")


@cache
def model(paradigm="imagery"):
    return br.train(paradigm, [DAY_1] if paradigm == "imagery" else br.synthetic(paradigm))


def swapped(recording, *pair):
    names = {m.label: m.label for m in recording.markers} | dict(zip(pair, pair[::-1], strict=True))
    return recording.relabel(names)


def test_from_a_file_to_a_drive_with_nothing_printed(tmp_path, capfd):
    write_edf(tmp_path / "day1.edf", DAY_1.relabel({"rest": "T0", "left": "T1", "right": "T2"}))
    day1 = br.read(str(tmp_path / "day1.edf"), events={"T0": "rest", "T1": "left", "T2": "right"})
    day2 = br.from_mne(br.to_mne(DAY_2))
    br.train("imagery", [day1], channels=list(FOUR)).save(tmp_path / "me.brm")
    loaded = br.load(tmp_path / "me.brm")
    assert loaded.verdict.drivable and br.evaluate(loaded, [day2]).low > 0.6
    decisions = br.decode(loaded, day2)
    assert {d.command for d in decisions} == {None, "left", "right"}
    assert decisions[-1].t == pytest.approx(day2.duration_s, abs=0.2)
    assert sum(decisions[-1].p.values()) == pytest.approx(1)
    drive = br.simulate("rooms", loaded, eeg=[day2])
    assert "posture control" in drive.title
    assert drive.time_s == drive.figures["time_s"] > 0 and drive.path_m > 1
    assert "<img" in drive._repr_html_()
    assert capfd.readouterr() == ("", "")


def test_warnings_come_with_the_result_and_are_not_printed(tmp_path):
    rows = "".join(f"{n / 200},{n % 7},{n % 5 if n % 50 else ''}\n" for n in range(1, 999))
    (tmp_path / "a.csv").write_text("time,O1,O2\n" + rows)
    program = "import brainrover_host as br, sys; sys.exit(not br.read('a.csv').warnings)"
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def test_importing_it_loads_nothing_heavy_and_every_name_is_in_the_manual():
    program = "import sys, brainrover_host; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"numpy", "scipy", "sklearn", "mne", "pydantic"} & set(loaded)
    page = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in br.__all__ if not getattr(br, name) or f"`{name}" not in page] == []


def test_a_recording_goes_through_mne_unchanged():
    uv = DAY_2.uv.copy()
    uv[:, 300:700] = np.nan
    back = br.from_mne(br.to_mne(replace(DAY_2, uv=uv, mains_hz=60)))
    np.testing.assert_allclose(back.uv, uv)
    assert (back.markers, back.channels) == (DAY_2.markers, FOUR)
    assert (back.mains_hz, back.lost_samples) == (60, 400)


def test_a_cropped_raw_keeps_its_events_and_loses_its_bad_and_other_channels():
    data = np.zeros((4, 1000))
    data[3, 600:610] = 7
    info = mne.create_info(["C3", "C4", "eye", "STI"], 100, ["eeg", "eeg", "eog", "stim"])
    info["bads"] = ["C4"]
    raw = mne.io.RawArray(data, info).set_annotations(mne.Annotations([5], [1], ["Left"]))
    got = br.from_mne(raw.crop(2))
    assert (got.channels, got.markers) == (("C3",), (Marker(3, "left", 1), Marker(4, "7")))
    assert br.from_mne(raw, events={7: "right"}).markers == (Marker(4, "right"),)


def test_a_model_at_chance_is_still_returned():
    assert not br.train("imagery", session(erd=0.0)).verdict.usable


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: br.read("absent.edf"), "absent.edf"),
        (lambda: br.read(None), "path"),
        (lambda: br.train("imagery", "day1.edf"), r"read\(path\)"),
        (lambda: br.train("imagery", []), "no recording"),
        (lambda: br.train("telepathy", [DAY_1]), "telepathy"),
        (lambda: br.train("imagery", [DAY_1], channels="C3,C4"), "Give a list"),
        (lambda: br.evaluate("me.brm", [DAY_2]), "needs a model"),
        (lambda: br.evaluate(model(), [replace(DAY_2, markers=())]), "--events"),
        (lambda: br.decode(model(), DAY_2.pick(["C3"])), "no channel C4"),
        (lambda: br.simulate("moon", model()), "moon"),
        (lambda: br.simulate("rooms", model(), runs=0), "runs"),
        (lambda: br.from_mne(DAY_1), "Raw"),
    ],
)
def test_slips_raise_the_package_s_own_error(call, words):
    with pytest.raises(br.InputError, match=words):
        call()


def test_names_stay_text_in_a_notebook():
    named = replace(br.synthetic("alpha"), name="<script>.edf")
    trained = br.train("alpha", named)
    for result in (named, trained, br.evaluate(trained, named)):
        assert "&lt;script&gt;" in result._repr_html_() and "<script>" not in result._repr_html_()
    assert "switch (" in br.decode(trained, named, switch=True)._repr_html_()


@pytest.mark.parametrize(
    ("paradigm", "pair"),
    [
        ("alpha", ("open", "closed")),
        ("imagery", ("left", "right")),
        pytest.param("hybrid", ("left", "feet"), marks=pytest.mark.slow),
    ],
)
def test_a_score_falls_when_the_labels_are_swapped(paradigm, pair):
    new = br.synthetic(paradigm, 1)
    if paradigm == "alpha":  # the switch first needs some open-eyed signal
        markers = [replace(m, t=m.t + 15 + 45 * n) for n in range(2) for m in new.markers]
        new = synthesize(new.channels, new.rate_hz, 110, markers, 1)
    right, wrong = (br.evaluate(model(paradigm), each) for each in (new, swapped(new, *pair)))
    assert right.chance < right.low <= right.score <= right.high
    assert wrong.score < right.score - 0.25 and not wrong.drivable
    low, high = right.intervals["hit_rate"]
    assert low <= right.figures["hit_rate"] <= high and right.trained_on_it is False


def test_flashes_are_scored_by_their_auc():
    new = br.synthetic("p300", 1)
    late = replace(new, markers=tuple(replace(m, t=m.t + 3.1) for m in new.markers))
    right, control = (br.evaluate(model("p300"), each) for each in (new, late))
    assert right.measure == "single-flash AUC" and right.low > 0.7 and not control.usable


def test_code_frames_are_scored_if_they_say_what_was_sent():
    frames = [Marker(20 + 13 * n, f"frame/{name}", 8) for n, name in enumerate([*CODES] * 2)]
    closures = [
        Marker(frame.t + BIT_S * n, "closed", BIT_S)
        for frame in frames
        for n, bit in enumerate(CODES[frame.item])
        if bit
    ]
    made = synthesize(("O1", "O2"), 200.0, 130, closures, 2)
    result = br.evaluate(model("alpha"), replace(made, markers=tuple(frames)))
    assert (result.trials, result.chance) == (8, 0.25) and result.score > 0.8


def test_it_knows_its_training_signal_when_cut_and_saved_again(tmp_path):
    model().save(tmp_path / "m.brm")
    markers = tuple(replace(m, t=m.t - 100.005) for m in DAY_1.markers if m.t > 101)
    write_edf(tmp_path / "new.edf", replace(DAY_1, uv=DAY_1.uv[:, 20_001:], markers=markers))
    result = br.evaluate(br.load(tmp_path / "m.brm"), [DAY_2, br.read(tmp_path / "new.edf")])
    [warning] = result.warnings
    assert result.trained_on_it and "new.edf" in warning


def test_strong_hum_does_not_make_two_recordings_look_alike():
    hum = 300 * np.sin(2 * np.pi * 50.02 * np.arange(DAY_1.uv.shape[1]) / 200)
    first, second = (replace(day, uv=day.uv + hum) for day in (DAY_1, DAY_2))
    assert br.evaluate(br.train("imagery", first), second).trained_on_it is False


def test_the_evaluate_and_inspect_commands(tmp_path, brainrover, caplog):
    model().save(tmp_path / "m.brm")
    write_edf(tmp_path / "one.edf", DAY_1)
    write_edf(tmp_path / "two.edf", DAY_2)
    got = json.loads(brainrover("evaluate", "m.brm", "two.edf", "--json", "--report", "r.html").out)
    assert got["chance"] < got["low"] <= got["score"] <= got["high"] and got["trials"] == 30
    page = (tmp_path / "r.html").read_text()
    assert all(part in page for part in ("<h1>Evaluation", "Power against rest", "Map of the head"))
    assert "was trained on" not in caplog.text
    assert "On these recordings" in brainrover("evaluate", "m.brm", "one.edf").out
    assert "was trained on" in caplog.text
    refusal = brainrover("evaluate", "m.brm", "one.edf", "--report", "two.edf", code=2)
    assert "overwrite" in refusal.err

    facts = json.loads(brainrover("inspect", "m.brm", "--json").out)
    assert facts["size_bytes"] == (tmp_path / "m.brm").stat().st_size
    assert facts["trained_on"]["recordings"][0]["events"] == dict.fromkeys(THREE, 10)
    assert "Good: this model" in brainrover("inspect", "m.brm").out


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/formats/v1").glob("*.brm")), ids=lambda p: p.name
)
def test_an_older_model_is_described_too(path, brainrover):
    assert "it does not say which" in brainrover("inspect", path).out
    assert json.loads(brainrover("inspect", path, "--json").out)["trained_on"] is None
