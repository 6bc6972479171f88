"""The robot's end, against a console whose answers the test chooses."""

import hashlib
import itertools

import pytest

from brainrover.admin import checks, live, transfers
from brainrover.core.errors import BrainroverError, InputError
from brainrover.storage.data_folder import Active, Store
from brainrover.storage.shipped import STOCK_ALPHA_MODEL

IDLE = {"armed": False, "calibration": None, "ticks": 0, "motors": {"ready": True}}


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path / "data")
    store.config_path.write_text(f'[motors]\nport = "{tmp_path}/arduino"\n')
    return store


@pytest.fixture
def console(monkeypatch):
    """Sets the answers to come; the last is repeated. Time moves only by sleeping."""
    clock = itertools.count()
    monkeypatch.setattr(live, "time", type("time", (), {"monotonic": clock.__next__, "sleep": id}))

    def answer_with(*answers):
        coming = itertools.chain(answers, itertools.repeat(answers[-1]))
        for module in (checks, live, transfers):
            monkeypatch.setattr(module, "live_status", lambda _: next(coming))

    return answer_with


def push(store):
    data = STOCK_ALPHA_MODEL.read_bytes()
    request = {"name": "m.brm", "wearer": None, "sha256": hashlib.sha256(data).hexdigest()}
    return transfers.push(store, request, data).fields


@pytest.mark.parametrize("state", [{"armed": True}, {"calibration": {"paradigm": "alpha"}}])
def test_a_robot_in_use_takes_no_model_and_no_update(store, console, state):
    console(IDLE | state)
    with pytest.raises(InputError, match="try again"):
        push(store)
    assert (store.active(), store.items("models")) == (Active(), [])
    assert checks.busy(store).fields["busy"]


def test_a_stopped_service_takes_a_model_for_its_next_start(store, console):
    console(None)
    assert push(store) == {"wearer": "default", "model": "m.brm", "live": False}
    assert store.active().model == "m.brm"


@pytest.mark.parametrize("ticks", [(None,), (50,), (50, 90, 3, 900)], ids=str)
def test_a_service_that_is_silent_frozen_or_restarting_is_not_healthy(store, console, ticks):
    console(*(count and IDLE | {"ticks": count} for count in ticks))
    with pytest.raises(BrainroverError):
        checks.health(store)


def test_a_sketch_is_in_doubt_only_on_an_arduino_that_is_there(store, console, tmp_path):
    for plugged_in in (False, True):
        if plugged_in:
            (tmp_path / "arduino").touch()
        console(None, IDLE, IDLE | {"ticks": 900})
        assert checks.health(store).fields == {"sketch_in_doubt": plugged_in}


def test_a_release_refuses_settings_or_a_model_that_it_cannot_use(store):
    store.activate(Active(model=store.add_model("default", "m.brm", b"damaged")))
    with pytest.raises(InputError, match="cannot use the active model"):
        checks.check(store)
    store.config_path.write_text("format_version = 99")
    with pytest.raises(InputError, match="format version 99"):
        checks.check(store)


@pytest.mark.parametrize("path", ["token", "../outside.mcap"])
def test_only_recordings_are_sent(store, path):
    store.token()
    (store.folder / "../outside.mcap").touch()
    with pytest.raises(InputError, match="is not a recording"):
        transfers.send(store, {"path": path, "size_bytes": 99})
