"""EDF, BDF, GDF, FIF, BrainVision and XDF, each under a name that does not give it away."""

from contextlib import suppress

import edfio
import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover_host.files import formats, read_recording
from tests.host.files import writers as w

UV = w.noise(2, 1000)
LABELS = "<channel><label>O1</label><unit>mV</unit></channel><channel><label>O2</label></channel>"


@pytest.fixture
def read(tmp_path):
    def reading(data, **options):
        (tmp_path / "take.txt").write_bytes(data)
        return read_recording(tmp_path / "take.txt", **options)

    return reading


def edf_bytes(*more):
    signals = [
        edfio.EdfSignal(UV[0], 200, label="O1..", physical_dimension="uV"),
        edfio.EdfSignal(UV[1] / 1000, 200, label="O2", physical_dimension="mV"),
    ]
    annotations = [edfio.EdfAnnotation(3.5, 1.0, "left")]
    return edfio.Edf([*signals, *more], annotations=annotations).to_bytes()


def xdf_bytes(stamps=None, footer=True):
    stamps = 50 + np.arange(1000) / 200 if stamps is None else stamps
    markers = ("Markers", 0, "string", "", [1.0, stamps[700]], [["too early"], ["left"]])
    motion = ("Accelerometer", 50, "double64", "", stamps, np.ones((1000, 3)))
    return w.xdf_bytes([markers, motion, ("EEG", 200, "double64", LABELS, stamps, UV.T)], footer)


def test_edf_keeps_only_the_eeg_in_microvolts(read, caplog):
    recording = read(
        edf_bytes(
            edfio.EdfSignal(np.arange(1000.0), 200, label="X", physical_dimension="g"),
            edfio.EdfSignal(np.arange(50.0), 10, label="Slow", physical_dimension="uV"),
        )
    )
    np.testing.assert_allclose(recording.uv, UV, atol=0.01)
    assert (recording.channels, recording.markers) == (("O1", "O2"), (Marker(3.5, "left", 1.0),))
    assert "Slow" in caplog.text


def test_edf_cut_short(read, caplog):
    np.testing.assert_allclose(read(edf_bytes()[:-100]).uv, UV[:, :800], atol=0.01)
    assert "cut short" in caplog.text


def test_discontinuous_edf(read):
    data = edf_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+3.5", b"+8.5")
    recording = read(data.replace(b"+3\x14", b"+8\x14").replace(b"+4\x14", b"+9\x14"))
    assert (recording.lost_samples, recording.markers) == (1000, (Marker(8.5, "left", 1.0),))
    np.testing.assert_allclose(recording.uv[:, 1600:], UV[:, 600:], atol=0.01)


def test_another_rate_keeps_markers_on_their_samples(read):
    assert read(edf_bytes(), rate_hz=100).markers == (Marker(7.0, "left", 2.0),)


def test_bdf_status_channel_gives_events(read):
    status = np.full(1000, float(1 << 20))
    status[400] += 5
    signals = [
        edfio.BdfSignal(UV[0], 200, label="Cz", physical_dimension="uV"),
        edfio.BdfSignal(status, 200, label="Status", physical_range=(-(2**23), 2**23 - 1)),
    ]
    recording = read(edfio.Bdf(signals).to_bytes())
    np.testing.assert_allclose(recording.uv, UV[:1], atol=0.001)
    assert recording.markers == (Marker(2.0, "5"),)


def test_gdf(read):
    counts = np.round(UV).astype(int)
    recording = read(w.gdf_bytes(counts, ["C3", "C4"], 200, [(300, 769)]))
    np.testing.assert_allclose(recording.uv, counts / 10, atol=1e-6)
    assert [(m.t, m.label) for m in recording.markers] == [(1.5, "769")]


def test_fif_that_starts_late_with_a_trigger_channel(read, tmp_path, capsys):
    stim = np.zeros((1, 1000))
    stim[0, 600] = 3
    info = mne.create_info(["C3", "C4", "STI 014"], 200, ["eeg", "eeg", "stim"])
    raw = mne.io.RawArray(np.vstack([UV / 1e6, stim]), info, first_samp=4000)
    raw.set_annotations(mne.Annotations([1.0], [2.0], ["left"])).save(tmp_path / "a_raw.fif")
    capsys.readouterr()
    recording = read((tmp_path / "a_raw.fif").read_bytes())
    np.testing.assert_allclose(recording.uv, UV, atol=0.001)
    assert recording.markers == (Marker(1.0, "left", 2.0), Marker(3.0, "3"))
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("suffix", [".vhdr", ".eeg", ".vmrk"])
def test_brainvision_by_any_of_its_files_even_renamed(tmp_path, suffix):
    header = w.save_brainvision(tmp_path, UV, stem="renamed")
    recording = read_recording(header.with_suffix(suffix))
    np.testing.assert_allclose(recording.uv, UV, atol=0.001)
    assert [(m.t, m.label) for m in recording.markers] == [(0.5, "S 1"), (1.0, "left")]


def test_brainvision_without_its_samples(tmp_path):
    header = w.save_brainvision(tmp_path, UV)
    header.with_suffix(".eeg").unlink()
    with pytest.raises(InputError, match=r"needs take\.eeg"):
        read_recording(header)


def test_xdf_with_a_pause_and_a_drifting_clock(read):
    stamps = 50 + np.arange(1000) / 199 + 3 * (np.arange(1000) >= 500)
    recording = read(xdf_bytes(stamps))
    assert (recording.channels, recording.rate_hz) == (("O1", "O2"), 200)
    assert recording.lost_samples == pytest.approx(600, abs=5)
    [marker] = recording.markers
    np.testing.assert_allclose(recording.uv[:, round(marker.t * 200)], UV[:, 700] * [1000, 1])


def test_xdf_cut_short(read, caplog):
    assert read(xdf_bytes(footer=False)[:-50]).uv.shape == (2, 900)
    assert "cut short" in caplog.text
    assert "Traceback" not in caplog.text


@pytest.mark.parametrize("make", [edf_bytes, xdf_bytes])
@given(where=st.integers(8, 1300), new=st.binary(min_size=1, max_size=8), cut=st.booleans())
def test_a_damaged_header_gives_a_recording_or_a_message(tmp_path_factory, make, where, new, cut):
    data, path = make(), tmp_path_factory.mktemp("t") / "take"
    path.write_bytes(data[:where] + new + (b"" if cut else data[where + len(new) :]))
    with suppress(InputError):
        recording = read_recording(path)
        assert len(recording.uv) == len(recording.channels)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04rest", "save it as CSV"),
        (bytes(range(20)) * 50, "not a recording"),
        (b"Dear Sam,\nthe robot works.\n", "not a recording"),
        (b"GDF 2.20 and no more", "starts like GDF"),
    ],
)
def test_what_is_no_recording(read, data, words):
    with pytest.raises(InputError, match=words):
        read(data)


def test_missing_files_folders_and_the_size_limit(read, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="Check the path"):
        read_recording(tmp_path / "absent")
    with pytest.raises(InputError, match="folder"):
        read_recording(tmp_path)
    monkeypatch.setattr(formats, "MAX_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        read(edf_bytes())
