import os
from dataclasses import replace

import pytest

from brainrover.decoding.model import read_model, save_model
from brainrover.storage.data_folder import Active
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from tests.needs import ROOT

MODEL = STOCK_ALPHA_MODEL.read_bytes()


@pytest.fixture
def store(console):
    store = console.bench.store
    for age, name in enumerate(["old", "new"]):
        os.utime(store.find("models", "Sam", store.add_model("Sam", name, MODEL)), (age, age))
    store.activate(Active("Sam", "old.brm"))
    return store


def choose(console, name, **fields):
    status = console.post("wearer", {"name": name, **fields}).json
    return status["wearer"], status["chosen_model"]


def test_the_route_takes_the_newest_model_unless_asked_to_restore(console, store):
    choose(console, "Bo")
    assert choose(console, "Sam", restore=True) == ("Sam", "old.brm")
    assert choose(console, "Sam") == ("Sam", "new.brm")
    console.post("activate", {"wearer": "Sam"})
    choose(console, "Bo")
    assert choose(console, "Sam", restore=True) == ("Sam", None)


def test_a_damaged_choice_gives_way_to_the_newest_usable_model(console, store):
    choose(console, "Bo")
    bundle = read_model(ROOT / "tests/formats/v1/imagery-csp.brm")
    unfit = replace(bundle, verdict=replace(bundle.verdict, low=0.0))
    save_model(unfit, store.new_path("models", "Sam", "unfit"))
    store.find("models", "Sam", "old.brm").write_bytes(MODEL[:99])
    assert choose(console, "Sam", restore=True) == ("Sam", "new.brm")


def test_two_spellings_that_are_stored_already_both_stay(console, store):
    store.add_model("sam", "other", MODEL)
    assert choose(console, "sam") == ("sam", "other.brm")
    assert choose(console, "Sam") == ("Sam", "new.brm")


def test_a_renamed_model_and_wearer_are_still_the_wearers_choice(console, store):
    choose(console, "Bo")
    console.post("rename", {"kind": "model", "wearer": "Sam", "name": "old.brm", "to": "best"})
    console.post("rename", {"kind": "wearer", "wearer": "Sam", "to": "SAM"})
    assert store.previous() == Active("SAM", "best.brm")
    assert choose(console, "sam", restore=True) == ("SAM", "best.brm")


@pytest.mark.parametrize(
    ("action", "fields", "words"),
    [
        ("rename", {"kind": "model", "name": "old.brm", "to": "new"}, "taken"),
        ("rename", {"kind": "model", "name": "old.brm", "to": " "}, "empty"),
        ("rename", {"kind": "model", "to": "x"}, "name of the model"),
        ("rename", {"kind": "wearer", "to": "bo"}, "already"),
        ("rename", {"kind": "wearer", "to": ""}, "cannot be a name"),
        ("rename", {"kind": "wearer", "to": "x" * 100}, "too long"),
        ("delete", {"kind": "wearer", "wearer": ".."}, "Nothing is stored"),
        ("delete", {"kind": "model", "name": "../../Bo/models/m.brm"}, "has no"),
    ],
)
def test_a_bad_change_is_explained_and_loses_nothing(console, store, action, fields, words):
    store.add_model("Bo", "m", MODEL)
    before = console.get("library").json
    assert words in console.post(action, {"wearer": "Sam", **fields}).json["error"]
    assert console.get("library").json == before and store.active() == Active("Sam", "old.brm")


def test_restoring_never_overwrites_and_erasing_is_for_good(console, store):
    status = console.post("delete", {"kind": "model", "wearer": "Sam", "name": "old.brm"}).json
    assert status["model"]["name"] is None and status["warnings"] == []
    (deleted,) = console.get("library").json["deleted"]
    store.add_model("Sam", "old", b"another")
    number = {"number": deleted["number"]}
    assert "in use" in console.post("undelete", number).json["error"]
    assert store.find("models", "Sam", "old.brm").read_bytes() == b"another"
    console.post("erase", number)
    assert list((store.folder / "deleted").iterdir()) == []
    assert "already" in console.post("undelete", number).json["error"]


def test_nothing_is_renamed_or_deleted_under_a_driving_robot(console, store):
    console.post("arm", {"mode": "commands"})
    assert console.post("delete", {"kind": "wearer", "wearer": "Sam"}).status == 409
    assert store.wearers() == ["Sam"]
