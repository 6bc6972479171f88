"""`brainrover simulate` and `demo --headless`, as a user runs them."""

import json
import sys

import cv2
import edfio
import pytest

from brainrover.core.messages import Marker
from brainrover.sim import course as courses
from brainrover.sim.brain import synthesize
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from brainrover_host.cli import main
from tests.needs import need_data

FIGURES = ["runs", "succeeded", "collisions", "time_s", "manual_time_s", "path_m", "commands"]
FIGURES += ["button_presses", "wake_s"]


@pytest.fixture
def brainrover(tmp_path, monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["brainrover", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def short_rooms(monkeypatch):
    """The same rooms, from one step before the goal."""
    near = courses.load_course("rooms").model_copy(update={"start": (12, 5.4, 90)})
    near = near.model_copy(update={"time_limit_s": 30})
    monkeypatch.setattr(courses, "load_course", lambda name: near)


def write_edf(path, labels, obeyed=True, channels=("O1", "O2"), each_s=20):
    markers = [Marker(each_s * n, label, each_s) for n, label in enumerate(labels)]
    uv = synthesize(channels, 250, each_s * len(labels), markers if obeyed else []).uv
    signals = [
        edfio.EdfSignal(row, 250, label=name, physical_dimension="uV")
        for name, row in zip(channels, uv, strict=True)
    ]
    notes = [edfio.EdfAnnotation(m.t, m.duration_s, m.label) for m in markers]
    edfio.Edf(signals, annotations=notes).write(path)


def test_the_demo_runs_the_whole_errand_and_draws_it(brainrover, tmp_path):
    code, out, _ = brainrover("demo", "--headless", "--json", "--picture", "path.png")
    figures = json.loads(out)
    assert code == 0 and list(figures) == [*FIGURES, "wrong_objects", "soft_touches", "grips"]
    assert (figures["runs"], figures["succeeded"], figures["collisions"]) == (1, 1, 0)
    assert figures["button_presses"] == 0
    assert 6 < figures["path_m"] < 40 and figures["manual_time_s"] < figures["time_s"]
    blue, _, red = cv2.imread(str(tmp_path / "path.png")).astype(int).transpose(2, 0, 1)
    assert (blue > red + 100).sum() > 2000


def test_it_reports_in_words_and_takes_settings(brainrover, short_rooms, tmp_path):
    (tmp_path / "robot.toml").write_text("[step]\nforward_m = 0.4\n")
    code, out, err = brainrover("simulate", "rooms", "--runs", 2, "--config", "robot.toml")
    assert code == 0 and "synthetic EEG" in out and "Run 2 of 2" in err
    rows = [line.split() for line in out.splitlines()]
    assert ["commands", "2"] in rows and ["button_presses", "2"] in rows


@pytest.mark.parametrize("obeyed", [True, False])
def test_it_is_the_recorded_signal_that_drives(brainrover, short_rooms, tmp_path, obeyed):
    write_edf(tmp_path / "a.edf", ["open"], obeyed)
    write_edf(tmp_path / "b.edf", ["closed"], obeyed)
    code, out, _ = brainrover("simulate", "rooms", "--eeg", "a.edf", "b.edf", "--json")
    assert code == 0 and json.loads(out)["succeeded"] == obeyed


@pytest.mark.parametrize("closes", [True, False])
def test_a_played_file_is_the_eeg_and_the_wearer_only_arms(brainrover, tmp_path, closes):
    labels = ["open"] * 7 + ["closed"] + ["open"] * 3  # a closure from 21 to 24 s
    write_edf(tmp_path / "a.edf", labels, closes, each_s=3)
    code, out, _ = brainrover("simulate", "maze", "--play", "a.edf", "--json")
    figures = json.loads(out)
    assert code == 0 and figures["armed"] is True and figures["button_presses"] == 0
    assert (figures["commands"], figures["path_m"] > 0.05) == (closes, closes)
    assert closes or figures["turned_deg"] == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("simulate roms", "rooms"),
        ("simulate rooms --control joystick", "--control step"),
        ("simulate rooms --control posture --model alpha.brm", "posture for imagery"),
        ("simulate rooms --control posture --eeg open.edf", "--model"),
        ("simulate rooms --model open.edf", "not a brainrover model"),
        ("simulate rooms open.edf", "--eeg"),
        ("simulate rooms --events T1=left", "--eeg"),
        ("simulate rooms --eeg open.edf", "marked closed"),
        ("simulate rooms --eeg motor.edf", "no channel O1"),
        ("simulate rooms --eeg absent.edf", "absent.edf"),
        ("simulate rooms --config absent.toml", "absent.toml"),
        ("simulate rooms --picture open.edf", ".png"),
        ("simulate rooms --play open.edf --eeg open.edf", "only one"),
        ("simulate rooms --play motor.edf", "no channel O1"),
        ("simulate rooms --play empty.edf", "longer recording"),
        ("simulate rooms --control posture --play open.edf", "--model"),
        ("simulate rooms --runs 0", "--runs"),
        ("demo --json", "--headless"),
    ],
)
def test_bad_input_is_explained(brainrover, tmp_path, arguments, words):
    write_edf(tmp_path / "open.edf", ["open"])
    write_edf(tmp_path / "motor.edf", ["open"], channels=("C3",))
    write_edf(tmp_path / "empty.edf", ["open"], each_s=10)
    (tmp_path / "alpha.brm").write_bytes(STOCK_ALPHA_MODEL.read_bytes())
    code, out, err = brainrover(*arguments.split())
    assert (code, out) == (2, "") and words in err


@pytest.mark.slow
@pytest.mark.timeout(1800)
@pytest.mark.parametrize("person", ["S001", "S003", "S015", "udc1", "udc3", "udc5", "udc7"])
def test_real_people_reach_the_goal_by_alpha_codes(brainrover, person):
    folder = need_data(f"alpha/{person}")
    brainrover("train", "alpha", folder / "calibration.edf", "--force", "--out", "m.brm")
    clips = ("--model", "m.brm", "--eeg", folder / "clips.edf")
    figures = json.loads(brainrover("simulate", "rooms", *clips, "--runs", 20, "--json")[1])
    assert figures["succeeded"] >= 19 and figures["collisions"] == 0


def test_the_marker_is_written_as_a_page_to_print(brainrover, tmp_path):
    assert brainrover("marker")[0] == 0
    assert (tmp_path / "home-marker.pdf").read_bytes().startswith(b"%PDF")
    code, _, err = brainrover("marker", "--out", "missing/home.pdf")
    assert code == 2 and "folder that exists" in err
