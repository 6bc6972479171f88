"""Practice, training and uploads, over HTTP."""

import hashlib
import socket
from dataclasses import replace

import pytest

from brainrover.console.upload import MAX_UPLOAD_BYTES
from brainrover.decoding.model import read_model
from brainrover.storage.bundle import pack
from brainrover.storage.data_folder import Active
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from tests.console.conftest import TOKEN
from tests.needs import ROOT
from tests.waiting import wait_for

MODEL = STOCK_ALPHA_MODEL.read_bytes()


def lying_model():
    bundle = read_model(STOCK_ALPHA_MODEL)
    return pack(replace(bundle, arrays={**bundle.arrays, "test_p": 1 - bundle.arrays["test_p"]}))


def test_an_uploaded_model_becomes_active_and_is_kept_once(console):
    sha256 = hashlib.sha256(MODEL).hexdigest()
    for _ in range(2):
        status = console.post(f"upload?name=..%2F<b>.brm&wearer=Sam&sha256={sha256}", MODEL).json
        assert (status["wearer"], status["model"]["name"]) == ("Sam", "../<b>.brm")
    (item,) = console.bench.store.items("models")
    assert item.path.read_bytes() == MODEL and item.path.parent.name == "models"


@pytest.mark.parametrize(
    ("query", "body", "status", "words"),
    [
        ("", lambda: b"", 409, "damaged"),
        ("name=mine.brm", lambda: MODEL[:-200], 409, "mine.brm is damaged"),
        ("", lying_model, 409, "test vector"),
        ("", (ROOT / "tests/formats/v1/p300-xdawn.brm").read_bytes, 409, "no channel"),
        ("sha256=00", lambda: MODEL, 400, "whole"),
        ("name=%0A", lambda: MODEL, 409, "name"),
        ("", lambda: iter([bytes(MAX_UPLOAD_BYTES), b"x"]), 413, "8 MB"),
    ],
)
def test_a_bad_upload_changes_nothing(console, query, body, status, words):
    response = console.post(f"upload?{query}", body())
    assert response.status == status and words in response.json["error"]
    assert console.bench.store.active() == Active() and not console.bench.store.items("models")


def test_an_upload_that_is_too_large_is_refused_unread(console):
    with socket.create_connection(("127.0.0.1", console.port), timeout=30) as link:
        link.sendall(
            f"POST /api/upload HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {TOKEN}\r\n"
            f"Content-Length: {MAX_UPLOAD_BYTES + 1}\r\n\r\n".encode()
        )
        assert b" 413 " in link.recv(100)


def test_an_upload_needs_the_token_and_a_stopped_robot(console):
    assert console.post("upload", MODEL, token=None).status == 401
    assert console.get("practice", token=None).status == 401
    assert console.post("arm", {"mode": "commands"}).json["armed"]
    assert "Stop it first" in console.post("upload", MODEL).json["error"]
    assert not console.bench.store.items("models")


def test_practice_is_listed_added_and_trained_on(console):
    bench = console.bench
    bench.run(10)
    bench.sim.play(None)
    assert console.post("practise", {"trials": 4}).json["practice"]["exercise"] == "closures"
    bench.until(lambda: not bench.status.calibration)
    (session,) = console.get("practice").json["sessions"]
    assert session["hits"] >= 3 and session["can_add"]
    assert console.post("add_practice", {"number": 1}).json["training"]["paradigm"] == "alpha"
    wait_for(lambda: bench.service.view.setup.active.model)
    assert console.get("practice").json["sessions"][0]["added"]

    (item,) = bench.store.items("recordings")
    item.path.rename(item.path.with_name("renamed.mcap"))
    wait_for(lambda: bench.service.background.training.status is None)
    assert console.post("train", {"wearer": "default", "recording": "renamed.mcap"}).status == 200
    wait_for(lambda: bench.service.view.setup.active.model == "renamed.brm")
    assert console.post("add_practice", {"number": 2}).status == 409
