"""Nothing is lost to a full disk, a killed program, a wrong date or a damaged file."""

import errno
import io
import os
import shutil
from types import SimpleNamespace

import numpy as np
import pytest

from brainrover.admin import backup
from brainrover.console import describe
from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.core.recording import Recording
from brainrover.loop import requests as ask
from brainrover.runlog.format import Head, chunk, encode, opening
from brainrover.runlog.reader import LogReader
from brainrover.runlog.recordings import read_recording
from brainrover.service.saving import CalibrationKeeper
from brainrover.storage import atomic
from brainrover.storage.data_folder import Active, Store
from brainrover.storage.housekeeping import Bin, Thing, rename
from tests.service.bench import Bench

UV = np.random.default_rng(0).normal(0, 10, (2, 3000))
CUES = tuple(Marker(5.0 * n, ("open", "closed")[n % 2], 5.0) for n in range(3))


def trials(count):
    return Recording("", UV[:, : 1000 * count], ("O1", "O2"), 200, CUES[:count], mains_hz=60)


def warnings(bench):
    return " ".join(describe.status(bench.service.view)["warnings"])


@pytest.fixture
def start():
    started = []

    def starting(folder):
        started.append(Bench(folder))
        return started[-1]

    yield starting
    for bench in started:
        bench.service.close()


@pytest.fixture
def disk(monkeypatch, tmp_path):
    """A disk that holds `disk.size` bytes of what is under `tmp_path`."""
    disk = SimpleNamespace(size=1 << 40)
    flush = atomic._flush

    def free():
        return disk.size - sum(p.stat().st_size for p in tmp_path.rglob("*") if p.is_file())

    def flush_if_it_fits(path):
        if free() < 0:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        flush(path)

    monkeypatch.setattr(atomic, "_flush", flush_if_it_fits)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=max(0, free())))
    return disk


def old_logs(store, count, size):
    store.logs.mkdir()
    for number in range(1, count + 1):
        (store.logs / f"run-{number:06}-20300101-000000.mcap").write_bytes(bytes(size))


def test_the_oldest_run_logs_make_room(tmp_path, disk):
    store, saved = Store(tmp_path), []
    old_logs(store, 4, 3 << 20)
    disk.size = 12 << 20
    CalibrationKeeper(store, lambda _, path: saved.append(path)).keep(
        "alpha", "ada", trials(3), False
    )
    np.testing.assert_array_equal(read_recording(saved[0]).uv, UV)
    assert sorted(log.name[:10] for log in store.logs.iterdir()) == ["run-000003", "run-000004"]


def test_logs_that_cannot_help_stay_and_the_calibration_waits_in_memory(tmp_path, disk):
    store, saved = Store(tmp_path), []
    old_logs(store, 4, 1000)
    disk.size = 4000
    keeper = CalibrationKeeper(store, lambda _, path: saved.append(path))
    keeper.keep("alpha", "ada", trials(3), False)
    keeper.retry()
    [waiting] = keeper.unsaved
    assert "the disk is full" in waiting.warning and len(list(store.logs.iterdir())) == 4
    disk.size = 1 << 30
    keeper.retry()
    assert keeper.unsaved == () and [path.read_bytes() for path in saved] == [waiting.data]
    assert read_recording(saved[0]).markers == CUES


def test_a_killed_program_leaves_its_finished_trials_and_the_next_start_offers_them(
    tmp_path, start
):
    bench = start(tmp_path / "first").ready()
    bench.ask(ask.Calibrate("alpha"))
    bench.run(27)
    bench.service.background.run(int).result()
    shutil.copytree(tmp_path / "first" / "wearers", tmp_path / "killed" / "wearers")
    bench.ask(ask.SteerCalibration("end"))
    bench.settle()
    [whole] = (read_recording(item.path) for item in bench.store.items("recordings"))
    assert not list(bench.store.folder.rglob("unfinished"))

    again = start(tmp_path / "killed").ready()
    [item] = again.store.items("recordings", "default")
    assert "interrupted" in warnings(again) and item.name in warnings(again)
    rescued = read_recording(item.path)
    assert rescued.markers == whole.markers and len(whole.markers) == 4
    assert rescued.duration_s >= rescued.markers[-1].t + 4.9
    np.testing.assert_array_equal(rescued.uv, whole.uv[:, : rescued.uv.shape[1]])
    again.ask(ask.Calibrate("alpha"))
    assert "interrupted" not in warnings(again)


@pytest.mark.parametrize("cut", [0, 1, 500, 5000])
def test_a_power_cut_in_mid_write_costs_only_that_trial(tmp_path, cut):
    store = Store(tmp_path)
    keeper = CalibrationKeeper(store, print)
    for count in (1, 2, 3):
        keeper.checkpoint("alpha", "ada", trials(count))
    [path] = tmp_path.rglob("*.mcap")
    os.truncate(path, path.stat().st_size - cut)
    assert len(CalibrationKeeper(store, print).rescue()) == 1
    [item] = store.items("recordings", "ada")
    rescued, reader = read_recording(item.path), LogReader(item.path)
    assert rescued.markers in (CUES[:2], CUES) and rescued.mains_hz == 60
    whole = trials(len(rescued.markers)).uv
    np.testing.assert_array_equal(rescued.uv[:, : whole.shape[1]], whole)
    assert list(reader.events()) and reader.ended


def test_a_trial_that_a_bad_electrode_takes_back_leaves_the_disk_too(tmp_path):
    store = Store(tmp_path)
    keeper = CalibrationKeeper(store, print)
    for count in (1, 2, 1):
        keeper.checkpoint("alpha", "ada", trials(count))
    assert [read_recording(path).markers for path in tmp_path.rglob("*.mcap")] == [CUES[:1]]
    keeper.checkpoint("alpha", "ada", None)
    assert keeper.rescue() == []


def test_order_survives_a_date_that_goes_back_a_new_name_and_the_bin(tmp_path):
    store = Store(tmp_path)
    store.path("models", "ada", "x.brm").parent.mkdir(parents=True)
    store.path("models", "ada", "from-before.brm").write_bytes(b"")
    for date_s, (wearer, name) in enumerate([("ada", "z"), ("bo", "y"), ("ada", "a")]):
        path = store.find("models", wearer, store.add_model(wearer, name, b""))
        os.utime(path, (1000 - date_s, 1000 - date_s))
    rename(store, Thing("model", "ada", "z.brm"), "zed")
    rename(store, Thing("wearer", "ada"), "Ada L")
    Bin(store).put(Thing("model", "Ada L", "zed.brm"))
    Bin(store).restore(1)
    names = [item.name for item in store.items("models")]
    assert names == ["a.brm", "y.brm", "zed.brm", "from-before.brm"]
    store.choose_wearer("Ada L")
    assert store.active().model == "a.brm"


def test_files_from_a_backup_count_as_older_than_those_that_were_there(tmp_path):
    old, card = Store(tmp_path / "old"), Store(tmp_path / "card")
    for store, name in ((old, "b"), (old, "a"), (card, "newest")):
        store.add_model("ada", name, name.encode())
    reply = backup.backup(old)
    request = {"files": reply.fields["files"], "overwrite": False}
    backup.restore(card, request, io.BytesIO(b"".join(reply.more)))
    assert [item.name for item in card.items("models")] == ["newest.brm", "a.brm", "b.brm"]


def test_a_log_that_unpacks_without_end_is_refused(tmp_path):
    head = Head(channels=("O1",), rate_hz=200)
    vast = chunk([encode(Marker(0, "a" * (20 << 20)), 0)], head)
    (tmp_path / "a.mcap").write_bytes(opening(head) + vast * 100)
    with pytest.raises(InputError, match="limit of 1000 times"):
        read_recording(tmp_path / "a.mcap")


GARBAGE = [b"", b"\xff\xfe\x80", bytes(4096), b"[" * 100_000, b"a\nb"]
STATES = [
    b'{"format_version": 1, "active": {"wearer": 5}, "previous": null}',
    b'{"format_version": 1, "active": {"wearer": "", "model": null}, "previous": null}',
    b'{"format_version": 1, "active": {"model": []}, "previous": 7}',
]


@pytest.mark.parametrize("garbage", GARBAGE, ids=len)
def test_a_damaged_token_is_replaced(tmp_path, monkeypatch, garbage):
    monkeypatch.delenv("BRAINROVER_TOKEN", raising=False)
    (tmp_path / "token").write_bytes(garbage)
    store = Store(tmp_path)
    assert len(store.token()) >= 32 and store.token() == Store(tmp_path).token()
    [said] = store.repairs
    assert "new token" in said and (tmp_path / "token.damaged").read_bytes() == garbage


@pytest.mark.parametrize("garbage", [*GARBAGE[1:4], *STATES], ids=len)
def test_the_robot_starts_disarmed_with_a_damaged_state_and_says_so(tmp_path, start, garbage):
    (tmp_path / "active.json").write_bytes(garbage)
    bench = start(tmp_path)
    bench.run(0.3)
    assert not bench.status.armed and bench.store.active() == Active()
    assert "active.json was damaged" in warnings(bench)
    assert (tmp_path / "active.json.damaged").read_bytes() == garbage


@pytest.mark.parametrize("letter", ["a", "ω", "語"])
def test_a_name_may_have_80_letters_in_any_script(tmp_path, letter):
    store, name = Store(tmp_path), letter * 80
    saved = [store.add_model(name, name, b"") for _ in range(2)]
    store.activate(Active(name, saved[1]))
    assert store.wearers() == [name] and saved == [f"{name}.brm", f"{name}-2.brm"]
    with pytest.raises(InputError, match=r"81 letters\. Use at most 80"):
        store.activate(Active(name + letter))


def test_a_name_that_the_disk_cannot_hold_is_told_why(tmp_path):
    with pytest.raises(InputError, match="320 bytes"):
        Store(tmp_path).activate(Active("🙂" * 80))
