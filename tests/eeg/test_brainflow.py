"""The BrainFlow source, with BrainFlow's real libraries in a real child process."""

import signal
import time

import numpy as np
import psutil
import pytest

from brainrover.boards.brainflow.board import RowReader
from brainrover.core.errors import InputError
from brainrover.eeg.assembler import Batch
from tests.eeg.fake_ganglion import MINE, FakeGanglion, make_signal
from tests.eeg.waiting import collect, find_in, wait_for_detail
from tests.waiting import wait_for


def children():
    """The BrainFlow processes that this test started."""
    running = [p for p in psutil.Process().children() if p.status() != psutil.STATUS_ZOMBIE]
    return [p for p in running if "brainflow/child.py" in " ".join(p.cmdline())]


@pytest.mark.parametrize("bits", [18, 19])
@pytest.mark.parametrize("firmware", [2, 3])
def test_brainflow_and_our_driver_read_the_same_microvolts(rig, firmware, bits):
    uv = make_signal(hum_uv=100)
    board = FakeGanglion(firmware=firmware, bits=bits, uv=uv, clock=lambda: 4 * time.monotonic())
    rig.dongle(board)
    readings = []
    for driver in ("ganglion", "brainflow/ganglion"):
        source = rig.open(lambda: 0.0, board=driver)  # a still clock: no stall passes for an outage
        readings.append(collect(source, 650))
        source.close()
    ours, theirs = (uv[:, 400 - find_in(board.uv, uv) :][:, :250] for uv in readings)
    assert ours.shape == (4, 250)
    np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-6)  # BrainFlow uses float32
    np.testing.assert_allclose(ours, board.uv[:, 400:650], atol=0.5)


def test_a_ganglion_gives_eeg_and_impedance(rig, caplog):
    rig.dongle(FakeGanglion())
    source = rig.open(board="brainflow/ganglion")
    assert "stranger" in caplog.text
    assert np.nanmean(collect(source, 40)[0]) == pytest.approx(1000, abs=20)
    source.measure_impedance(True)
    wait_for(lambda: len(source.status().impedance_kohm or ()) == 4)  # it drops C3's zero
    assert source.status().impedance_kohm == {"O1": 5, "O2": 120, "C4": 15, "REF": 8}
    source.measure_impedance(False)
    source.read()
    assert np.nanmean(collect(source, 300)[0]) == pytest.approx(1000, abs=20)


def test_a_pulled_dongle_hangs_nothing(rig):
    dongle = rig.dongle(FakeGanglion())
    source = rig.open(board="brainflow/ganglion")
    collect(source, 10)
    (child,) = children()
    dongle.pull()
    wait_for(lambda: not child.is_running() and source.status().state == "searching")
    source.read()
    dongle.plug()
    assert np.isfinite(collect(source, 220)[:, -1]).all()


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP], ids=["crash", "hang"])
def test_the_synthetic_board_returns_after_brainflow_fails(rig, blow):
    source = rig.open(board="brainflow/synthetic")
    assert source.rate_hz == 250
    assert np.nanstd(collect(source, 100), axis=1).min() > 1
    (child,) = children()
    child.send_signal(blow)
    wait_for(lambda: source.status().state == "searching" and not child.is_running())
    uv = collect(source, 600)
    assert np.isnan(uv).any() and np.isfinite(uv[:, -1]).all()
    source.close()
    wait_for(lambda: not children())


@pytest.mark.parametrize(("name", "rate_hz"), [("cyton", 250), ("CYTON_DAISY_BOARD", 125)])
def test_an_absent_board_is_described_and_waited_for(rig, name, rate_hz):
    source = rig.open(board=f"brainflow/{name}")
    assert source.rate_hz == rate_hz
    wait_for_detail(source, "dongle is not found")
    with pytest.raises(InputError, match="Only a Ganglion"):
        source.measure_impedance(True)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"board": "brainflow/cyten"}, "brainflow/cyton'"),
        ({"board": "brainflow/synthetic", "brainflow": {"timout": 5}}, "no key 'timout'"),
        ({"board": "brainflow/synthetic", "brainflow": {"timeout": "5"}}, "must be a number"),
        ({"board": "brainflow/ganglion", "address": MINE}, "takes any Ganglion"),
    ],
)
def test_settings_that_cannot_work_are_refused(rig, settings, words):
    with pytest.raises(InputError, match=words):
        rig.open(**settings)


@pytest.mark.parametrize(
    ("failure", "words"),
    [("OSError('wrong ELF class')", "not on a Raspberry Pi"), ("ImportError('gone')", "`host`")],
)
def test_where_brainflow_does_not_load_the_message_says_what_to_use(
    rig, tmp_path, monkeypatch, failure, words
):
    (tmp_path / "brainflow.py").write_text(f"raise {failure}")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(InputError, match=words) as refusal:
        rig.open(board="brainflow/cyton")
    assert 'board = "ganglion"' in str(refusal.value)


@pytest.mark.parametrize(
    ("board", "counters", "expected"),
    [
        ("cyton", [254, 255, 0, 3, 4], [(0, 3), (2, 2)]),
        ("cyton_daisy", [252, 254, 0, 6], [(0, 3), (2, 1)]),
        ("ganglion", [200, 200, 0, 101, 101, 103, 103], [(0, 5), (2, 2)]),
        ("ganglion", [199, 199, 100, 100, 103, 103], [(0, 4), (4, 2)]),
        ("muse_2", [5, 5, 900], [(0, 3)]),
    ],
)
def test_losses_are_counted_from_each_kind_of_counter(board, counters, expected):
    items = RowReader(board, 1).read(np.array([counters, counters], dtype=float), 0.0)
    assert all(isinstance(item, Batch) for item in items)
    assert [(item.missed, item.uv.shape[1]) for item in items] == expected
