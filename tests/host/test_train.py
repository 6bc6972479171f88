"""`brainrover train`, as a user runs it."""

import sys
from dataclasses import replace

import edfio
import numpy as np
import pytest

from brainrover.core.errors import InputError
from brainrover.decoding.model import load_model
from brainrover.sim.brain import Traits
from brainrover_host.cli import main
from brainrover_host.training import alpha
from brainrover_host.training.run import pick_channels
from brainrover_host.training.trainer import quietly
from tests.decoding.alpha.wearers import calibration

NO_ALPHA = Traits(alpha_gain=1)


@pytest.fixture
def train(tmp_path, monkeypatch, capsys):
    """Writes the recording as in.edf, runs the command, and gives its exit code and output."""

    def run(recording, *arguments, paradigm="alpha", out="m.brm"):
        monkeypatch.chdir(tmp_path)
        rows = zip(recording.channels, recording.uv, strict=True)
        signals = [
            edfio.EdfSignal(uv, recording.rate_hz, label=name, physical_dimension="uV")
            for name, uv in rows
        ]
        notes = [edfio.EdfAnnotation(m.t, m.duration_s, m.label) for m in recording.markers]
        edfio.Edf(signals, annotations=notes).write("in.edf")
        command = ["brainrover", "train", paradigm, "in.edf", "--out", out, *arguments]
        monkeypatch.setattr(sys, "argv", command)
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return run


def test_it_writes_a_model_of_the_montage_and_prints_the_verdict(train, tmp_path):
    code, out, err = train(calibration(("Cz", "o2..", "o1..")))
    assert code == 0
    assert "fit to drive" in out
    assert "Calibrating" in err
    assert "Calibrating" not in out
    assert load_model(tmp_path / "m.brm").channels == ("O1", "O2")


def test_channels_events_and_method_can_be_chosen(train, tmp_path):
    recording = calibration(("Cz", "O1", "Oz")).relabel({"open": "T1", "closed": "T2"})
    options = ("--channels", "Oz,O1", "--events", "T1=open,T2=closed", "--method", "paper")
    assert train(recording, *options)[0] == 0
    bundle = load_model(tmp_path / "m.brm")
    assert (bundle.channels, bundle.method) == (("Oz", "O1"), "paper")


def test_trigger_pulses_and_a_clinic_s_channel_names_will_do(train, tmp_path):
    recording = calibration()
    pulses = tuple(replace(marker, duration_s=0.005) for marker in recording.markers)
    assert train(replace(recording, channels=("EEG O1-REF", "EEG:O2"), markers=pulses))[0] == 0
    assert load_model(tmp_path / "m.brm").channels == ("O1", "O2")


def test_volts_that_are_called_microvolts_give_no_model(train):
    code, _, err = train(replace(calibration(), uv=calibration().uv * 1e-5))
    assert code == 2 and "not in microvolts" in err


def test_cues_under_other_names_are_listed_and_a_zero_is_explained(train):
    recording = calibration().relabel({"closed": "1"})
    assert "The events are: 1." in train(recording)[2]
    assert "0 means no event" in train(recording, "--events", "0=open,1=closed")[2]


def test_the_alpha_pattern_shows_each_electrode_s_own_rise():
    recording = calibration()
    recording.uv[1] = np.random.default_rng(0).normal(0, 10, recording.uv.shape[1])
    [(good, off)] = alpha.train([recording], alpha.METHODS[0], 50, quietly).patterns.values()
    assert good > 4 and abs(off) < 2


def test_chance_exits_3_with_a_report_and_leaves_the_old_model(train, tmp_path):
    (tmp_path / "m.brm").write_text("yesterday's")
    code, out, err = train(calibration(traits=NO_ALPHA), "--report", "r.html")
    assert code == 3
    assert "No usable signal" in out
    assert "--force" in err
    assert (tmp_path / "m.brm").read_text() == "yesterday's"
    assert "No usable signal" in (tmp_path / "r.html").read_text()


def test_force_writes_a_model_that_keeps_its_failed_verdict(train, tmp_path):
    assert train(calibration(traits=NO_ALPHA), "--force")[0] == 0
    assert not load_model(tmp_path / "m.brm").verdict.usable


def test_a_bad_electrode_is_named_in_the_advice(train, tmp_path):
    recording = calibration()
    recording.uv[1] += 1500 * np.sin(2 * np.pi * 50 * np.arange(recording.uv.shape[1]) / 200)
    _, out, _ = train(recording)
    (advice,) = load_model(tmp_path / "m.brm").verdict.advice
    assert advice.startswith("O2")
    assert advice in out


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((), {"paradigm": "beta"}, "alpha, imagery"),
        (("--method", "csp"), {}, "calibrated, paper"),
        (("--channels", "O1,Pz"), {}, "no channel Pz"),
        (("missing.edf",), {}, "missing.edf"),
        (("./in.edf",), {}, "named twice"),
        ((), {"out": "in.edf"}, "named twice"),
        (("--report", "m.brm"), {}, "named twice"),
        ((), {"out": "nowhere/m.brm"}, "folder that exists"),
        (("--report", "."), {}, "folder that exists"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(train, tmp_path, arguments, options, message):
    code, out, err = train(calibration(), *arguments, **options)
    assert (code, out) == (2, "")
    assert message in err
    assert [path.name for path in tmp_path.iterdir()] == ["in.edf"]


@pytest.mark.parametrize("option", ["--out", "--report"])
def test_a_recording_that_is_named_as_an_output_is_kept(train, tmp_path, option):
    (tmp_path / "first.edf").write_bytes(b"0       an hour of work")
    code, _, err = train(calibration(), option, "first.edf")
    assert code == 2 and f"{option} would overwrite first.edf" in err
    assert (tmp_path / "first.edf").read_bytes() == b"0       an hour of work"


def test_a_model_is_replaced_whatever_its_name(train, tmp_path):
    (tmp_path / "mine").touch()
    assert [train(calibration(), out="mine")[0] for _ in range(2)] == [0, 0]


def test_a_copy_of_a_recording_is_refused(train, tmp_path):
    train(calibration())
    (tmp_path / "in.edf").rename(tmp_path / "copy.edf")
    code, _, err = train(calibration(), "copy.edf")
    assert code == 2 and "in.edf and copy.edf hold the same signal" in err


def test_without_the_montage_it_takes_the_channels_that_all_files_have(caplog):
    first = calibration(("Pz", "Oz", "O1"))
    picked = pick_channels("alpha", [first, replace(first, channels=("OZ", "PZ", "Cz"))], None)
    assert [recording.channels for recording in picked] == [("Pz", "Oz")] * 2
    np.testing.assert_array_equal(picked[1].uv, first.uv[[1, 0]])
    assert "uses Pz, Oz" in caplog.text
    with pytest.raises(InputError, match="no channel in common"):
        pick_channels("alpha", [first, replace(first, channels=("A", "B", "C"))], None)
