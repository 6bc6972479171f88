"""inspect, decode, replay and export, and the options that they share."""

import json
from dataclasses import replace

import mne
import numpy as np
import pytest
import typer

from brainrover.config.logs import LogsConfig
from brainrover.core.errors import InputError
from brainrover.core.messages import Decision, Marker
from brainrover.core.recording import Recording
from brainrover.decoding import model
from brainrover.runlog.folder import list_logs
from brainrover.runlog.recordings import write_recording
from brainrover.runlog.writer import RunLog
from brainrover_host.commands.decode import decode
from brainrover_host.commands.export import export
from brainrover_host.commands.inspect import inspect
from brainrover_host.commands.options import parse_events, parse_names, read_recordings
from brainrover_host.commands.replay import replay
from brainrover_host.files import read_recording
from tests.host.files import writers as w
from tests.runlog.sessions import ALPHA_MODEL, alpha_session, record


def run_log(folder, events):
    record(RunLog(folder, LogsConfig(keep_free_mb=0)), events)
    return list_logs(folder)[0]


@pytest.fixture
def log(tmp_path):
    return run_log(tmp_path, alpha_session())


@pytest.fixture
def dump(tmp_path):
    """A Ganglion's BrainFlow dump: no names, marker 1 at 2 s, and one packet lost."""
    uv = w.noise(4, 2600)
    uv[3] = 0
    table = w.brainflow_table(uv, 200)
    table[400, -1] = 1
    return w.save(tmp_path / "dump.csv", w.brainflow_rows(np.delete(table, [100, 101], axis=0)))


def printed(capsys):
    return [json.loads(line) for line in capsys.readouterr().out.splitlines()]


def test_inspect_json_counts_only_what_was_recorded(dump, capsys):
    inspect(dump, as_json=True)
    assert printed(capsys) == [
        {
            "channels": ["ch1", "ch2", "ch3", "ch4"],
            "rate_hz": 200,
            "samples": 2598,
            "lost_samples": 2,
            "median_uv": pytest.approx(np.median(np.loadtxt(dump)[:, 1:5], axis=0), abs=1e-6),
            "events": {"1": 1},
        }
    ]


def test_inspect_names_the_bad_channel(dump, capsys):
    inspect(dump, names="O1,O2,Cz,[bold]")
    lines = [line.split() for line in capsys.readouterr().out.splitlines() if line]
    verdicts = {words[0]: words[-1] for words in lines}
    assert (verdicts["O1"], verdicts["[bold]"]) == ("good", "flat")


def test_decode_takes_names_and_events(dump, capsys):
    with pytest.raises(InputError, match=r"no channel O1, O2.*--names"):
        decode(ALPHA_MODEL, dump)
    with pytest.raises(InputError, match=r"no `frame` event.*its events are 1"):
        decode(ALPHA_MODEL, dump, names="O1,O2")
    decode(ALPHA_MODEL, dump, names="O1,O2", events="1=frame")
    [line] = printed(capsys)
    assert line["onset"] == 2.0
    assert set(line["p"]) == {"forward", "reverse", "left", "right", "none"}
    assert sum(line["p"].values()) == pytest.approx(1, abs=1e-12)


def test_decode_switch_prints_only_switches(tmp_path, capsys):
    t = np.arange(12_000) / 200
    uv = w.noise(2, len(t)) / 3 + 40 * np.sin(20 * np.pi * t) * (abs(t - 42) < 2)
    write_recording(tmp_path / "r", Recording("r", uv, ("O1", "O2"), 200, (Marker(5, "frame"),)))
    decode(ALPHA_MODEL, tmp_path / "r", switch=True)
    lines = printed(capsys)
    assert {line["command"] for line in lines} == {"switch"}
    assert any(40 < line["t"] < 45 for line in lines)


def test_switch_needs_an_alpha_model(dump, monkeypatch):
    other = replace(model.read_model(ALPHA_MODEL), paradigm="p300")
    monkeypatch.setattr(model, "load_model", lambda _: other)
    with pytest.raises(InputError, match="needs an alpha model"):
        decode(ALPHA_MODEL, dump, switch=True)


def test_replay_exits_1_only_when_decisions_differ(log, tmp_path, capsys):
    replay(log)
    assert "different now: 0" in capsys.readouterr().out
    changed = (
        replace(e, command="dance") if isinstance(e, Decision) and e.closes else e
        for e in alpha_session()
    )
    with pytest.raises(typer.Exit) as stop:
        replay(run_log(tmp_path / "other", changed))
    assert stop.value.exit_code == 1
    assert "logged: dance" in capsys.readouterr().out


def test_mne_opens_an_exported_log_with_its_events(log):
    export(log)
    raw = mne.io.read_raw_edf(log.with_suffix(".edf"))
    np.testing.assert_allclose(raw.get_data(units="uV"), read_recording(log).uv, atol=0.01)
    assert (raw.ch_names, raw.info["sfreq"]) == (["O1", "O2"], 200)
    assert [(round(a["onset"], 1), a["description"]) for a in raw.annotations] == [
        (1.0, "frame"),
        (3.0, "armed"),
        (3.0, "command/left"),
        (11.0, "frame"),
        (21.0, "frame"),
        (24.0, "fault/EEG is late"),
    ]


@pytest.mark.parametrize(("suffix", "rate_hz"), [(".edf", 200), (".bdf", 200), (".edf", 199.5)])
def test_export_keeps_gaps_flat_channels_and_the_length(tmp_path, suffix, rate_hz):
    uv = w.noise(2, 1234)
    uv[1], uv[:, 300:400] = 5, np.nan
    write_recording(
        tmp_path / "r", Recording("r", uv, ("O1", "O2"), rate_hz, (Marker(1, "é"),), 100)
    )
    export(tmp_path / "r", tmp_path / f"out{suffix}")
    back = read_recording(tmp_path / f"out{suffix}")
    np.testing.assert_allclose(back.uv, uv, atol=0.01)
    assert (back.rate_hz, back.markers, back.lost_samples) == (rate_hz, (Marker(1, "é"),), 100)


def test_export_overwrites_nothing_unasked(dump):
    export(dump)
    with pytest.raises(InputError, match="already exists"):
        export(dump)
    with pytest.raises(InputError, match="the recording itself"):
        export(dump.with_suffix(".edf"), dump.with_suffix(".edf"))


def test_cues_are_known_whatever_their_case(tmp_path):
    markers = tuple(Marker(t, label) for t, label in enumerate(("Left", "TARGET/A", "T1", "T2")))
    path = tmp_path / "cued.mcap"
    write_recording(path, Recording("cued", w.noise(1, 1000), ("Cz",), 200.0, markers))
    [as_saved], [renamed] = read_recordings([path]), read_recordings([path], events="T1=Right")
    assert [marker.label for marker in as_saved.markers] == ["left", "target/A", "T1", "T2"]
    assert [marker.label for marker in renamed.markers] == ["right"]


def test_options_apply_to_every_file(dump):
    recordings = read_recordings([dump, dump], names="C3,C4", channels="c4", events="1=left")
    assert [(r.channels, r.markers) for r in recordings] == [(("c4",), (Marker(2, "left"),))] * 2
    with pytest.raises(InputError, match="names 2, which no file has; they have 1"):
        read_recordings([dump], events="1=left,2=right")
    with pytest.raises(InputError, match="--rate is 0"):
        read_recordings([dump], rate_hz=0)


@pytest.mark.parametrize("text", ["", "a=", "=b", "a=b=c", "a=b,a=c"])
def test_bad_events(text):
    with pytest.raises(InputError, match="--events"):
        parse_events(text)


@pytest.mark.parametrize("text", ["", "C3,,C4", "C3,c3"])
def test_bad_channels(text):
    with pytest.raises(InputError, match="--channels"):
        parse_names(text)
