"""Choosing the key by pressing it: through the API, and in `doctor`."""

import io

import pytest

from brainrover.config import Config
from brainrover.config.file import load_config
from brainrover.doctor.key import check_key, choose_key
from brainrover.doctor.questions import Maker
from brainrover.doctor.workbench import Workbench
from brainrover.hardware.key import InputKey
from brainrover.sim.parts import SimParts
from tests.console.conftest import console  # noqa: F401
from tests.key.remotes import NAME, VOLUME_UP, Remote, fit_keys


@pytest.fixture
def remote(tmp_path, monkeypatch):
    fit_keys(monkeypatch, tmp_path)
    return Remote(tmp_path)


def test_the_api_chooses_a_switch_that_then_drives_with_no_page(remote, console):  # noqa: F811
    with remote.clicking():
        assert console.post("choose_key", {"role": "switch"}).status == 200
    saved = load_config(console.bench.store.config_path)
    assert (saved.key.device, saved.key.codes, saved.key.role) == (NAME, (VOLUME_UP,), "switch")
    console.bench.ready()
    assert console.post("arm", {"mode": "key"}).status == 200
    assert "Stop it first" in console.post("forget_key").json["error"]
    console.bench.run(12)  # a program that drives by commands would have been missed by now
    remote.click()
    console.bench.run(1)
    status = console.get("status").json
    assert status["controller"]["name"] == "sweep" and status["motion"]["turn_rad_s"]

    remote.vanish()
    console.eventually(lambda: console.get("status").json["code"] == "key_gone")
    assert console.post("forget_key").status == 200
    assert console.get("status").json["key"]["device"] == ""


def test_a_simulated_robot_says_that_it_takes_no_key(console):  # noqa: F811
    assert console.get("status").json["key"] is None
    assert "takes no key" in console.post("choose_key").json["error"]


def test_doctor_chooses_checks_and_forgets(tmp_path, monkeypatch):
    remote, path, parts = Remote(tmp_path), tmp_path / "robot.toml", SimParts(Config())

    def sleep(seconds):
        remote.click()
        parts.sleep(seconds)

    def bench():
        return Workbench(load_config(path) if path.exists() else Config(), parts, parts.sleep)

    monkeypatch.setattr(parts, "key", lambda: InputKey(parts.clock, tmp_path, sleep))
    monkeypatch.setattr("sys.stdin", io.StringIO("button\nforget\n"))
    assert list(check_key(bench())) == []
    assert choose_key(bench(), Maker(), path) == f"{NAME} is now the button."
    assert [finding.verdict for finding in check_key(bench())] == ["ok"]
    remote.vanish()
    assert [finding.verdict for finding in check_key(bench())] == ["fail"]
    choose_key(bench(), Maker(), path)
    assert load_config(path).key == Config().key
