"""Requests that go wrong, or come at once."""

import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from brainrover.config.file import load_config
from tests.console.conftest import TOKEN


@pytest.mark.parametrize(
    ("method", "path", "body", "status"),
    [
        ("GET", "/nothing", None, 404),
        ("GET", "/api/nothing", None, 404),
        ("POST", "/api/no/thing", None, 404),
        ("GET", "/pages/nothing.js", None, 404),
        ("GET", "/pages/../routes.py", None, 404),
        ("GET", "/api/arm", None, 405),
        ("POST", "/api/status", None, 405),
        ("DELETE", "/", None, 405),
        ("GET", "/api/socket", None, 400),
        ("POST", "/api/wearer", {"name": "x" * 5000}, 413),
    ],
)
def test_every_error_is_json(console, method, path, body, status):
    response = console.request(method, path, body)
    assert (response.status, list(response.json)) == (status, ["error"])
    assert ("Allow" in response.headers) == (status == 405)
    assert not console.bench.status.armed


@pytest.mark.parametrize(
    "rest",
    [
        'Content-Length: 50\r\n\r\n{"mode"',
        'Transfer-Encoding: chunked\r\n\r\n20\r\n{"mode"',
        "Content-Le",
    ],
)
def test_a_request_that_is_dropped_half_way_logs_nothing_and_does_nothing(console, caplog, rest):
    head = f"POST /api/arm HTTP/1.1\r\nHost: robot\r\nAuthorization: Bearer {TOKEN}\r\n"
    with socket.create_connection(("127.0.0.1", console.port)) as link:
        link.sendall((head + rest).encode())
        console.get("status")  # by now the server is waiting for the rest
    for _ in range(3):
        assert console.get("status").json["armed"] is False
    assert caplog.records == []


def test_settings_that_come_at_once_all_hold(console):
    changes = [{"mains_hz": 60}, {"colour": "blue"}, {"switch": False}]
    with ThreadPoolExecutor(len(changes)) as pool:
        replies = list(pool.map(lambda change: console.post("settings", change), changes))
    assert [reply.status for reply in replies] == [200] * len(changes)
    config = load_config(console.bench.store.config_path)
    assert (config.eeg.mains_hz, config.shared.colour, config.driving.switch) == (60, "blue", False)
