from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.core.recording import Recording
from brainrover.runlog import format as log_format
from brainrover.runlog.format import Head, chunk, encode, opening
from brainrover.runlog.index import FRAME
from brainrover.runlog.recordings import read_recording, write_recording
from tests.runlog.sessions import stretch

HEAD = Head(channels=("O1", "O2"), rate_hz=200)
CHUNKS = [chunk([encode(stretch(n, 3), n)], HEAD) for n in range(5)]
PIECES = [opening(HEAD), *CHUNKS]
CHUNK_BYTES = [FRAME.size + FRAME.unpack_from(piece)[1] for piece in CHUNKS]  # less its index
UV = np.hstack([stretch(n, 3).uv for n in range(5)])


def test_a_recording_comes_back_exactly(tmp_path):
    uv = stretch(0, 4500).uv
    uv[:, 100:200] = np.nan
    markers = (Marker(1 / 3, "target/left", 0.1),)
    written = Recording("x", uv, ("O1", "Ö2"), 199.5, markers, 104, mains_hz=60)
    write_recording(tmp_path / "a.mcap", written)
    read = read_recording(tmp_path / "a.mcap")
    np.testing.assert_array_equal(read.uv, uv)
    assert replace(read, name="x", uv=None) == replace(written, uv=None)


@pytest.mark.parametrize("tail", [b"", bytes(4096)])
def test_a_log_cut_at_any_byte_keeps_every_whole_chunk(tmp_path, tail):
    data, ends = b"".join(PIECES), np.cumsum([len(piece) for piece in PIECES])[:-1] + CHUNK_BYTES
    for size in [*range(0, len(PIECES[0]), 17), *range(len(PIECES[0]), len(data))]:
        (tmp_path / "log").write_bytes(data[:size] + tail)
        if whole := int((ends <= size).sum()):
            np.testing.assert_array_equal(read_recording(tmp_path / "log").uv, UV[:, : 3 * whole])
        else:
            with pytest.raises(InputError):
                read_recording(tmp_path / "log")


def test_a_damaged_chunk_is_a_gap(tmp_path, caplog):
    end = CHUNK_BYTES[1]
    pieces = [*PIECES[:2], CHUNKS[1][: end - 5] + b"xxxxx" + CHUNKS[1][end:], *PIECES[3:]]
    (tmp_path / "log").write_bytes(b"".join(pieces))
    recording = read_recording(tmp_path / "log")
    np.testing.assert_array_equal(recording.uv[:, 6:], UV[:, 6:])
    assert recording.lost_samples == 3
    assert "damaged" in caplog.text


@settings(max_examples=300)
@given(st.integers(0, sum(map(len, PIECES)) - 1), st.integers(1, 255))
def test_no_changed_byte_gives_a_wrong_sample(tmp_path_factory, where, flipped):
    data, path = bytearray(b"".join(PIECES)), tmp_path_factory.mktemp("t") / "log"
    data[where] ^= flipped
    path.write_bytes(data)
    with suppress(InputError):
        uv = read_recording(path).uv
        assert np.isin(uv[np.isfinite(uv)], UV).all()


def test_a_newer_format_is_refused_by_name(tmp_path, monkeypatch):
    monkeypatch.setattr(log_format, "FORMAT_VERSION", 99)
    (tmp_path / "log").write_bytes(opening(HEAD))
    with pytest.raises(InputError, match="format version 99"):
        read_recording(tmp_path / "log")


def test_samples_that_claim_a_vast_gap_are_refused(tmp_path):
    far = replace(stretch(1), start=10**12)
    (tmp_path / "log").write_bytes(PIECES[0] + CHUNKS[0] + chunk([encode(far, 0)], HEAD))
    with pytest.raises(InputError, match="far apart"):
        read_recording(tmp_path / "log")
