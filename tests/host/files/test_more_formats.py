"""MATLAB, EEGLAB, NumPy, SD cards and packed files; and what is refused, by its name."""

import bz2
import gzip
import io
import lzma
import pickle
import zipfile
from contextlib import suppress

import mne
import numpy as np
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from scipy.io import savemat

from brainrover.core.errors import InputError
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from brainrover_host.files import read_unbridged
from tests.host.files import writers as w

UV = w.noise(2, 1000)
NAMES = np.array(["C3", "C4"], dtype=object)
CSV = "\n".join(map(",".join, w.csv_rows(UV))).encode()


@pytest.fixture
def read(tmp_path):
    def reading(data, name="take", **options):
        (tmp_path / name).write_bytes(data)
        return read_unbridged(tmp_path / name, **options)

    return reading


def mat(variables, **options):
    savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def eeglab(data, trials=1):
    events = np.array([(7.0, 201.0, 100.0)], [(n, "O") for n in ("type", "latency", "duration")])
    sizes = {"nbchan": 2.0, "trials": float(trials), "pnts": 1000.0, "srate": 200.0}
    places = np.array([("C3",), ("C4",)], [("labels", "O")])
    return {**sizes, "xmin": 0.0, "xmax": 4.995, "data": data, "chanlocs": places, "event": events}


OPENVIBE = {
    "samples": UV.T,
    "sampleTime": np.arange(1000) / 200,
    "samplingFreq": 200,
    "channelNames": NAMES,
    "stims": [[1.0, 7, 0]],
}
LAYOUTS = {
    "openvibe": OPENVIBE,
    "a trigger": {"y": UV.T, "trig": 7 * (np.arange(1000) == 200), "fs": 200, "chans": NAMES},
    "berlin": {"cnt": UV.T, "nfo": {"fs": 200, "clab": NAMES}, "mrk": {"pos": 201, "y": 7}},
    "vectors": {"C3": UV[0], "C4": UV[1], "t": np.arange(1000) / 200, "y": np.arange(1000) == 200},
    "eeglab": {"EEG": eeglab(UV)},
    "flat eeglab": eeglab(UV),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("packed", [False, True])
def test_matlab_as_programs_lay_it_out(read, layout, packed):
    recording = read(mat(LAYOUTS[layout], do_compression=packed))
    np.testing.assert_allclose(recording.uv, UV, atol=0.001)
    assert (recording.channels, recording.rate_hz) == (("C3", "C4"), 200)
    assert [(m.t, m.label) for m in recording.markers] == [(1, "1" if layout == "vectors" else "7")]


def test_matlab_runs_are_joined(read):
    classes = np.array(["left", "right"], dtype=object)
    runs = [{"X": UV.T + n, "fs": 200, "trial": 201, "y": n, "classes": classes} for n in (1, 2)]
    recording = read(mat({"data": np.array(runs, dtype=object)}))
    np.testing.assert_array_equal(recording.uv[:, 1200:], UV + 2)
    assert w.events_of(recording) == [(1, "left", 0), (7, "right", 0)]


def test_a_bare_array_needs_its_rate(read):
    np.save(file := io.BytesIO(), UV)
    for data in (file.getvalue(), mat({"anything": UV}), mat({"old": UV}, format="4")):
        with pytest.raises(InputError, match="--rate"):
            read(data, "take.mat")
        np.testing.assert_array_equal(read(data, "take.mat", rate_hz=200).uv, UV)


def test_eeglab_with_its_samples_in_a_second_file(read, tmp_path):
    with pytest.raises(InputError, match=r"needs its \.fdt"):
        read(mat({"EEG": eeglab("old name.fdt")}), "take.set")
    recording = read(UV.T.astype("<f4").tobytes(), "take.fdt")
    np.testing.assert_allclose(recording.uv, UV, atol=0.001)
    assert w.events_of(recording) == [(1, "7", 0.5)]


@pytest.mark.parametrize("unit", [b"uV", b"\xb5V", b"mV"])
def test_gdf_that_ends_with_its_samples_and_its_units(read, unit):
    counts = np.round(UV).astype(int)
    data = w.gdf_bytes(counts, ["C3", "C4"], 200, [])[:-8].replace(b"uV   ", unit + b"   ")
    np.testing.assert_allclose(read(data).uv, counts * (100 if unit == b"mV" else 0.1), atol=1e-6)


@pytest.mark.parametrize("channels", [8, 16])
def test_a_cyton_s_sd_card_with_a_pause_and_its_unused_end(read, caplog, channels):
    counts = np.round(w.noise(channels, 600) * 40).astype(int)
    lines = [
        *("%START AT", "00001000", *w.sd_card_rows(counts[:, :300]), "%STOP AT", "000014B0"),
        *("%START AT", "00001898", *w.sd_card_rows(counts[:, 300:])),
        *("%SamplingFreq:", "001F4", "%Total time mS:", "000007D0", "%min Write time uS:", "012B"),
    ]
    recording = read("\n".join(lines).encode() + b"\xff" * 200_000)
    assert (recording.rate_hz, recording.lost_samples) == (500, 500)
    np.testing.assert_allclose(np.delete(recording.uv, np.s_[300:800], 1), counts * 0.0223517, 1e-5)
    assert "gain" in caplog.text


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped(a=data)]
)
def test_any_format_may_be_packed(read, tmp_path, pack):
    info = mne.create_info(["O1", "O2"], 200, "eeg")
    mne.io.RawArray(UV / 1e6, info, verbose=False).save(tmp_path / "a_raw.fif", verbose=False)
    for data in (CSV, (tmp_path / "a_raw.fif").read_bytes(), mat(OPENVIBE)):
        recording = read(pack(data))
        np.testing.assert_allclose(recording.uv, UV, atol=0.001)
        assert recording.name == str(tmp_path / "take")


def test_a_gzip_that_is_cut_short_gives_its_whole_rows(read, caplog):
    uv = read(gzip.compress(CSV)[:-2000]).uv
    np.testing.assert_array_equal(uv, UV[:, : uv.shape[1]])
    assert uv.shape[1] > 500 and "cut short" in caplog.text


@pytest.mark.parametrize(
    "pack",
    [
        lambda data: gzip.compress(data[: 1 << 20]) * 10_000,
        lambda data: bz2.compress(data[: 1 << 20]) * 10_000,
        lambda data: zipped(a=data),
        lambda data: mat({"x": np.frombuffer(data)}, do_compression=True),
    ],
    ids=["gzip", "bzip2", "zip", "matlab"],
)
def test_what_unpacks_without_end_is_stopped(read, pack):
    with pytest.raises(InputError, match="limit of 100 times"):
        read(pack(bytes(32 << 20)))


@pytest.mark.parametrize(
    "whole",
    [gzip.compress(CSV[:3000]), zipped(a=CSV[:3000]), mat(LAYOUTS["berlin"] | {"cnt": UV.T[:60]})],
    ids=["gzip", "zip", "matlab"],
)
@seed(21)
@settings(max_examples=150)
@given(edits=st.lists(st.tuples(st.floats(0, 0.999), st.integers(0, 255)), min_size=1, max_size=4))
def test_damage_gives_a_recording_or_a_message(tmp_path_factory, whole, edits):
    data, path = bytearray(whole), tmp_path_factory.mktemp("t") / "take"
    for where, byte in edits:
        data[int(where * len(data))] = byte
    path.write_bytes(data)
    with suppress(InputError):
        recording = read_unbridged(path)
        assert len(recording.uv) == len(recording.channels)


REFUSED = {
    "MATLAB 7.3 file": b"MATLAB 7.3 MAT-file" + bytes(600),
    "file of trials .x is 40 by 2 by 100": mat({"x": np.ones((40, 2, 100))}),
    "EEGLAB data set of 4 epochs": mat({"EEG": eeglab(np.ones((2, 1000, 4)), 4)}),
    "several arrays.*left, right": mat({"left": UV, "right": UV}),
    "MATLAB or NumPy file with no array.*score": mat({"score": 0.7}),
    "Excel workbook": zipped(**{"xl/workbook.xml": b""}),
    "archive of 2 files": zipped(a=CSV, b=CSV),
    "a brainrover model": STOCK_ALPHA_MODEL.read_bytes(),
    "pickle": pickle.dumps(UV),
    "Git LFS pointer": b"version https://git-lfs.github.com/spec/v1\noid sha256:12\nsize 9\n",
    "web page": b"\n\n<!DOCTYPE html>\n<html>",
    "is JSON": b'{\n "data": [\n' + b"  1.5,\n" * 900 + b"  2.5\n ]\n}",
    "JSON": b'{"t": 1, "uv": [1.5, 2.5, 3.5]}\n' * 900,
    "no column of EEG among": b"time,duration,label\n1,2,left\n5,2,right\n",
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_is_refused_is_named(read, words):
    with pytest.raises(InputError, match=words):
        read(REFUSED[words])
