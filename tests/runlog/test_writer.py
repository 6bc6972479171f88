import errno
import os
import subprocess
import sys
import threading
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest

from brainrover.config.logs import LogsConfig
from brainrover.runlog import folder, writer
from brainrover.runlog.folder import list_logs
from brainrover.runlog.reader import LogReader
from brainrover.runlog.recordings import read_recording
from brainrover.runlog.writer import RunLog
from tests.needs import ROOT
from tests.runlog.sessions import NO_MODEL, record, stretch
from tests.waiting import wait_for

CONFIG = LogsConfig(keep_free_mb=0)


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(writer, "SYNC_S", 0.005)
    monkeypatch.setattr(writer, "_CLOSE_WAIT_S", 120)  # these tests write far faster than a robot


def test_each_decoding_starts_a_file_in_order_whatever_the_date_does(tmp_path):
    for number, wall_s in enumerate([2e9, 0.0, 0.0]):
        log = RunLog(tmp_path, CONFIG, wall_clock=lambda wall_s=wall_s: wall_s)
        record(log, [NO_MODEL, stretch(2 * number), NO_MODEL, stretch(2 * number + 1)])
    starts = [next(LogReader(path).events()).start for path in list_logs(tmp_path)]
    assert starts == [0, 20, 40, 60, 80, 100]


def test_the_quota_holds_within_one_session_and_spares_other_files(tmp_path):
    (tmp_path / "calibration.mcap").write_bytes(bytes(2_000_000))
    log = RunLog(tmp_path, LogsConfig.model_construct(quota_mb=1, keep_free_mb=0))
    record(log, [NO_MODEL, *(stretch(number, 10) for number in range(15_000))])
    logs = list_logs(tmp_path)
    assert 600_000 < sum(path.stat().st_size for path in logs) <= 1_000_000
    assert LogReader(logs[0]).head.part > 0
    starts = [event.start for path in logs for event in LogReader(path).events()]
    assert starts == list(range(starts[0], 150_000, 10))
    assert (tmp_path / "calibration.mcap").stat().st_size == 2_000_000


def test_a_full_disk_is_reported_and_logging_resumes(tmp_path, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    log = RunLog(tmp_path, CONFIG)
    log(NO_MODEL)
    log(stretch(0))
    wait_for(lambda: any(path.stat().st_size > 900 for path in list_logs(tmp_path)))
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        log(stretch(1))
        wait_for(lambda: "No space left" in log.trouble)
    record(log, [stretch(2)])
    assert log.trouble == ""
    after = LogReader(list_logs(tmp_path)[-1])
    assert [event.start for event in after.events()][-1] == 40
    assert not after.head.from_start


@pytest.mark.parametrize(
    ("short", "left", "logging"), [(10, [2, 3, 4], True), (10**6, [1, 2, 3], False)]
)
def test_old_logs_make_room_only_if_that_helps(tmp_path, monkeypatch, short, left, logging):
    record(RunLog(tmp_path, CONFIG), [NO_MODEL, stretch(0)] * 3)
    oldest = list_logs(tmp_path)[0]

    def usage(_path):
        return SimpleNamespace(free=200_000_000 - short * oldest.exists())

    monkeypatch.setattr(folder.shutil, "disk_usage", usage)
    record(log := RunLog(tmp_path, LogsConfig()), [NO_MODEL, stretch(0)])
    assert [int(path.name.split("-")[1]) for path in list_logs(tmp_path)] == left
    assert (log.trouble == "") == logging


def test_a_hung_disk_neither_blocks_the_loop_nor_fills_memory(tmp_path, monkeypatch):
    hung, released = threading.Event(), threading.Event()
    monkeypatch.setattr(writer, "MAX_QUEUED", 50)
    monkeypatch.setattr(os, "fsync", lambda _: (hung.set(), released.wait(60)))
    log = RunLog(tmp_path, CONFIG)
    log(NO_MODEL)
    assert hung.wait(60)
    for number in range(200):
        log(stretch(number))
    assert "too slow" in log.trouble
    released.set()
    numbers = count(200)
    wait_for(lambda: log(stretch(next(numbers))) or not log.trouble)
    log.close()
    before, after = list_logs(tmp_path)
    assert read_recording(before).uv.shape[1] == 50 * 20
    assert not LogReader(after).head.from_start


def test_a_folder_that_cannot_be_made_and_an_odd_event_do_not_raise(tmp_path):
    (tmp_path / "file").touch()
    record(log := RunLog(tmp_path / "file" / "logs", CONFIG), [object(), NO_MODEL, stretch(0)])
    assert "not being written" in log.trouble


def test_a_killed_writer_has_kept_what_it_was_given_without_being_closed(tmp_path):
    program = (
        "import pathlib, sys, time; from tests.runlog.sessions import *\n"
        "from brainrover.runlog.writer import LogsConfig, RunLog\n"
        "log = RunLog(pathlib.Path(sys.argv[1]), LogsConfig(keep_free_mb=0)); log(NO_MODEL)\n"
        "for n in range(100_000): log(stretch(n)); time.sleep(0.01)"
    )
    child = subprocess.Popen([sys.executable, "-c", program, tmp_path], cwd=ROOT)
    try:
        wait_for(lambda: any(path.stat().st_size > 20_000 for path in list_logs(tmp_path)))
    finally:
        child.kill()
        child.wait()
    uv = read_recording(list_logs(tmp_path)[0]).uv
    np.testing.assert_array_equal(uv, np.hstack([stretch(n).uv for n in range(uv.shape[1] // 20)]))
