"""Preparing settings for a stand-in for an earlier release. test_releases.py has a real one."""

import shutil
import tomllib

import pytest

from brainrover.admin import going_back
from brainrover.admin.reply import Reply
from brainrover.config.file import default_toml, load_config, parse_config
from brainrover.core.errors import InputError
from brainrover.storage.data_folder import Store
from brainrover.storage.shipped import ARDUINO

UNKNOWN = ("wifi", "cliff", "step.turn_deg", "safety.max_age_s", "motors.board")


@pytest.fixture
def earlier(tmp_path, monkeypatch):
    """It knows every setting but UNKNOWN, and cannot say how it is wired."""

    def ask(release, verb, text):
        given = tomllib.loads(text)
        keys = {*given, *(f"{t}.{k}" for t in given if t != "format_version" for k in given[t])}
        lines = [f"  {key} is not a setting. The nearest is x." for key in UNKNOWN if key in keys]
        if lines or verb == "wiring":
            raise InputError("\n".join(["robot.toml has settings that cannot be used:", *lines]))
        return Reply()

    shutil.copytree(ARDUINO, tmp_path / "0.9/brainrover/_data/arduino")
    monkeypatch.setattr(going_back, "_ask", ask)
    monkeypatch.setattr(going_back, "_unknown_names", lambda *_: [])
    monkeypatch.setattr(going_back, "is_plugged_in", lambda store: False)
    monkeypatch.setattr(going_back.releases, "previous", lambda: tmp_path / "0.9")
    return tmp_path / "0.9"


def robot(tmp_path, text):
    (store := Store(tmp_path / "data")).config_path.write_text(text)
    return store


def test_whatever_it_refuses_is_set_aside_and_later_taken_back(earlier, tmp_path):
    text = default_toml().replace("# turn_deg = 45", "turn_deg = 30", 1)
    text = text.replace('# board = "uno"', 'board = "nano"').replace("# max_age_s", "max_age_s")
    store = robot(tmp_path, text.replace("# trim = 0.0", "trim = 0.1  # mine"))
    before = load_config(store.config_path)
    assert going_back.set_aside(store).fields["set_aside"] == ["motors.board", "step.turn_deg"]
    left = store.config_path.read_text()
    assert "trim = 0.1  # mine" in left and "[cliff]" not in left
    assert parse_config(left, "").step.turn_deg == 45
    going_back.take_back(store)
    assert load_config(store.config_path).model_dump() == before.model_dump()
    assert not (store.folder / going_back.SET_ASIDE).exists()


def test_a_key_that_was_set_since_is_not_overwritten(earlier, tmp_path):
    store = robot(tmp_path, "step.turn_deg = 30\nwifi = { hotspot = false }")
    going_back.set_aside(store)
    store.config_path.write_text("[step]\nturn_deg = 60\n")
    assert going_back.take_back(store).fields["taken_back"] == ["wifi.hotspot"]
    assert load_config(store.config_path).step.turn_deg == 60


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("safety.max_age_s = 0.3", "does not know safety.max_age_s = 0.3"),
        ('cliff.left_pin = "A1"', "does not know cliff.left_pin"),
        ('motors.driver = "l9110"', "its motors.driver is l298n, and this robot's is l9110"),
    ],
)
def test_a_part_or_a_limit_that_it_would_lose_refuses_the_rollback(earlier, tmp_path, line, words):
    store = robot(tmp_path, text := f"step.turn_deg = 30\n{line}\n")
    with pytest.raises(InputError, match=words):
        going_back.set_aside(store)
    assert store.config_path.read_text() == text and len(list(store.folder.iterdir())) == 1


def test_a_sketch_whose_header_was_edited_is_for_other_wiring(earlier, tmp_path):
    (header,) = earlier.rglob("pins.h")
    header.write_text(header.read_text().replace("IN1 = 4", "IN1 = 8"))
    with pytest.raises(InputError, match="left_in1_pin is D8, and this robot's is D4"):
        going_back.set_aside(robot(tmp_path, ""))
