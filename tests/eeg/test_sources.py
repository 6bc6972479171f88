"""What every live source shares, the replay source, the settings and `scan`."""

import os
import subprocess
import sys
import threading

import numpy as np
import pytest

from brainrover.config.file import parse_config
from brainrover.core.clock import ManualClock
from brainrover.core.errors import InputError
from brainrover.core.recording import Recording
from brainrover.eeg import live, sources
from brainrover.eeg.assembler import Batch
from tests.eeg.fake_ganglion import MINE, STRANGER, FakeGanglion
from tests.eeg.replay import ReplaySource
from tests.eeg.waiting import wait_for_detail
from tests.waiting import wait_for


class Scripted:
    """A board, and its connection. It fails in the given ways, and then delivers once."""

    rate_hz, inputs, has_impedance, name = 200.0, 4, False, "scripted"

    def __init__(self, errors=(), batches=()):
        self.errors, self.batches, self.drained = list(errors), list(batches), threading.Event()

    def connect(self, stop):
        self._stop = stop
        if self.errors:
            raise self.errors.pop(0)
        return self

    def start(self, impedance):
        pass

    def receive(self):
        batches, self.batches = self.batches, []
        if not batches:
            self.drained.set()
            self._stop.wait(0.01)
        return batches

    def close(self):
        pass


@pytest.fixture
def open_scripted(rig, monkeypatch):
    def open_it(board):
        monkeypatch.setitem(sources.BOARDS, "scripted", lambda config, clock: board)
        return rig.open(ManualClock(), board="scripted")

    return open_it


def test_retries_back_off_and_the_same_trouble_is_logged_once(open_scripted, monkeypatch, caplog):
    waits = []

    class Delays(tuple):
        def __getitem__(self, place):
            waits.append(super().__getitem__(place))
            return 0

    monkeypatch.setattr(live, "RETRY_S", Delays((1, 2, 4)))
    board = Scripted([InputError("It is off.")] * 5)
    open_scripted(board)
    wait_for(board.drained.is_set)
    assert waits == [1, 2, 4, 4, 4] and caplog.text.count("It is off.") == 1


def test_a_bug_in_a_driver_is_reported_and_outlived(open_scripted):
    board = Scripted([KeyError("oops")] * 10000, [Batch(np.ones((4, 2)), 0.0)])
    source = open_scripted(board)
    assert wait_for_detail(source, "oops").state == "searching"
    board.errors = [KeyError("last")]
    assert wait_for(source.read).uv.shape == (4, 2)


def test_an_unread_source_keeps_a_bounded_backlog_and_shows_the_break(open_scripted):
    board = Scripted(batches=[Batch(np.ones((4, 2)), 0.0)])
    source = open_scripted(board)
    wait_for(board.drained.is_set)
    source.read()
    board.batches = [Batch(np.ones((4, 2)), 0.0)] * 7000 + [Batch(np.zeros((4, 2)), 0.0)]
    wait_for(lambda: not board.batches)
    board.drained.clear()
    wait_for(board.drained.is_set)
    uv = source.read().uv
    assert uv.shape[1] == 12001 and np.isnan(uv[0, 0]) and uv[0, -1] == 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"board": "muse_2"}, "brainflow/muse_2"),
        ({"board": "ganglion/x"}, "is not a board"),
        ({"channels": tuple("ABCDE")}, "has 4 inputs"),
    ],
)
def test_a_board_that_cannot_serve_is_refused(rig, settings, words):
    with pytest.raises(InputError, match=words):
        rig.open(**settings)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('address = "Ganglion-9be2"', "brainrover-robot scan"),
        ('channels = ["O1", "o1"]', "name of its own"),
        ("firmware = 1", "'auto', 2 or 3"),
    ],
)
def test_a_bad_setting_is_named(line, words):
    with pytest.raises(InputError, match=words):
        parse_config(f"[eeg]\n{line}", "robot.toml")


@pytest.mark.parametrize("repeat", [False, True])
def test_a_recording_plays_by_the_clock(repeat):
    clock = ManualClock(50)
    recording = Recording("r", np.array([[0, 1, np.nan, 3, 4.0]]), ("O1",), 10)
    source = ReplaySource(recording, clock, repeat)
    assert source.read().uv.tolist() == [[0]] and source.read() is None
    clock.advance(0.35)
    samples = source.read()
    assert (samples.start, samples.lost, samples.time_s) == (1, 1, pytest.approx(50.3))
    clock.advance(0.3)
    assert source.read().uv.tolist() == [[4, 0, 1] if repeat else [4]]
    assert source.status().state == ("streaming" if repeat else "searching")


def scan(tmp_path, **settings):
    lines = [f'{key} = "{value}"' for key, value in settings.items()]
    (tmp_path / "robot.toml").write_text("\n".join(["[eeg]", *lines]))
    program = [sys.executable, "-c", "from brainrover.cli import main; main()"]
    return subprocess.run(
        [*program, "scan", "--seconds", "2"],
        env={**os.environ, "BRAINROVER_HOME": str(tmp_path)},
        capture_output=True,
        text=True,
    )


def test_scan_lists_only_ganglions_and_connects_to_none(rig, radio, tmp_path):
    mine, other = FakeGanglion(firmware=2), FakeGanglion(STRANGER, firmware=2)
    other.name = "Ganglion\x1b[2J"
    radio(mine, other)
    result = scan(tmp_path, address=MINE, **rig.settings)
    first, second = sorted(result.stdout.splitlines())
    assert first.startswith(MINE) and first.endswith("dBm  Ganglion-9be2  (pinned)")
    assert second.startswith(STRANGER) and "\x1b" not in second
    assert result.returncode == mine.connections == other.connections == 0


def test_scan_says_what_to_do_when_it_hears_none(rig, tmp_path):
    rig.dongle()
    result = scan(tmp_path, **rig.settings)
    assert (result.returncode, result.stdout) == (1, "") and "Switch it on" in result.stderr
