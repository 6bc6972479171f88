"""From one data folder to a backup file, and from that to another. test_robot.py goes over SSH."""

import io
import json
import shutil
import zipfile

import pytest

from brainrover.admin import backup, flashing, settings
from brainrover.admin.reply import Reply
from brainrover.config import Config
from brainrover.config.file import load_config
from brainrover.core.errors import BrainroverError, InputError
from brainrover.hardware import wire, wiring
from brainrover.storage.data_folder import Active, Store
from brainrover_host.remote.backups import read_backup, write_backup
from tests.needs import ROOT

SETTINGS = '[motors]\ndriver = "drv8833"  # mine\ntrim = 0.1\n'


@pytest.fixture(autouse=True)
def stopped(monkeypatch):
    monkeypatch.setattr(backup, "live_status", lambda store: None)


@pytest.fixture
def old(tmp_path):
    store = Store(tmp_path / "old")
    store.config_path.write_text(SETTINGS)
    store.activate(Active("Ann/B", store.add_model("Ann/B", "m", b"model")))
    store.new_path("recordings", "Cy", "alpha").write_bytes(b"eeg")
    store.token()
    store.logs.mkdir()
    (store.logs / "run.mcap").touch()
    return store


@pytest.fixture
def new(tmp_path):
    settings.start_settings(store := Store(tmp_path / "new"))
    return store


def saved(store, path):
    reply = backup.backup(store)
    write_backup(path, Reply(reply.fields, b"".join(reply.more)))
    return path


def restore(store, path, overwrite=False, cut=None):
    files, data = read_backup(path)
    request = {"files": files, "overwrite": overwrite}
    return backup.restore(store, request, io.BytesIO(data[:cut])).fields


def contents(store):
    files = (path for path in store.folder.rglob("*") if path.is_file())
    return {path.relative_to(store.folder).as_posix(): path.read_bytes() for path in files}


def test_a_new_card_gets_everything_but_the_logs_and_secrets(old, new, tmp_path):
    outcome = restore(new, saved(old, tmp_path / "b.zip"))
    assert (outcome["kept"], outcome["rewired"]) == ([], True)
    expected = {k: v for k, v in contents(old).items() if k not in ("token", "logs/run.mcap")}
    assert contents(new) == expected and new.active() == Active("Ann/B", "m.brm")
    assert restore(new, tmp_path / "b.zip")["restored"] == []


def test_a_robots_own_settings_and_choice_are_kept_unless_asked(old, new, tmp_path):
    new.config_path.write_text("motors.trim = 0.2")
    new.activate(Active("Di"))
    assert restore(new, saved(old, tmp_path / "b.zip"))["kept"] == ["active.json", "robot.toml"]
    assert (new.config_path.read_text(), new.active()) == ("motors.trim = 0.2", Active("Di"))
    restore(new, tmp_path / "b.zip", overwrite=True)
    assert new.config_path.read_text() == SETTINGS and "Di" in new.wearers()


def test_a_restored_model_does_not_pass_for_the_newest(old, tmp_path):
    saved(old, tmp_path / "b.zip")
    shutil.rmtree(old.wearer_folder("Ann/B"))
    old.add_model("Ann/B", "later", b"another")
    assert restore(old, tmp_path / "b.zip")["kept"] == []
    assert [item.name for item in old.items("models", "Ann/B")] == ["later.brm", "m.brm"]


def test_a_cut_transfer_or_unusable_settings_change_nothing(old, new, tmp_path):
    before = contents(new)
    with pytest.raises(BrainroverError, match="did not arrive whole"):
        restore(new, saved(old, tmp_path / "b.zip"), cut=-1)
    old.config_path.write_text("motors.from_the_future = 1")
    with pytest.raises(InputError, match=r"motors\.from_the_future"):
        restore(new, saved(old, tmp_path / "c.zip"))
    assert contents(new) == before


def test_a_file_that_is_no_whole_backup_is_refused(old, tmp_path):
    good = saved(old, tmp_path / "b.zip")
    (tmp_path / "cut.zip").write_bytes(good.read_bytes()[:-40])
    with zipfile.ZipFile(tmp_path / "newer.zip", "w") as archive:
        archive.writestr("backup.json", json.dumps({"format_version": 2}))
    for name, words in (("cut.zip", "damaged"), ("newer.zip", "newer"), ("gone", "Cannot read")):
        with pytest.raises(InputError, match=words):
            read_backup(tmp_path / name)
    assert not any(
        map(backup.is_carried, ("token", "../robot.toml", "wearers/a/../../x", "/a/b/c"))
    )


def test_a_backup_that_unpacks_without_end_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "b.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("backup.json", bytes(32 << 20))
    with pytest.raises(InputError, match="limit of 100 times"):
        read_backup(tmp_path / "b.zip")


def test_a_version_1_backup_still_restores(new):
    restore(new, ROOT / "tests/formats/backup-v1/robot.zip")
    assert new.active() == Active("Ann/B", "m.brm") and new.config_path.read_text() == SETTINGS


def test_a_new_card_leaves_a_sketch_for_other_wiring_alone(new, monkeypatch):
    made_for = wiring.checksum(Config(motors={"driver": "drv8833"}))
    monkeypatch.setattr(
        flashing.sketches, "ask_greeting", lambda _: wire.Greeting(2, 2, True, 1, made_for)
    )
    monkeypatch.setattr(flashing, "_flash", lambda *_: pytest.fail("it was flashed"))
    assert "left alone" in flashing.sketch(new).fields["outcome"]


def test_given_settings_set_the_wiring_keep_a_calibration_and_can_be_undone(old):
    assert settings.replace_settings(old, b"bumpers.left_pin = 8\n").fields["changed"]
    config = load_config(old.config_path)
    assert (config.motors.driver, config.motors.trim, config.bumpers.left_pin) == (
        "l298n",
        0.1,
        "D8",
    )
    assert not settings.replace_settings(old, b"bumpers.left_pin = 8\n").fields["changed"]
    settings.undo_settings(old)
    assert old.config_path.read_text() == SETTINGS
