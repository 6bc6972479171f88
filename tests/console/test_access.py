from urllib.parse import urlencode

import pytest

from brainrover.console.actions import ACTIONS
from brainrover.console.limits import RateLimit
from brainrover.console.link import console_link
from brainrover.console.server import listen
from brainrover.core.clock import ManualClock
from brainrover.core.errors import InputError
from tests.console.conftest import TOKEN

READS = ("status", "time", "options", "signal", "camera.jpg", "library", "download", "socket")
ROUTES = [
    *(("GET", f"/api/{name}") for name in READS),
    *(("POST", f"/api/{name}") for name in ACTIONS),
    ("GET", "/pages/app.js"),
    ("POST", "/sign-in"),
]


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"token": None}, 401),
        ({"token": "wrong"}, 401),
        ({"token": TOKEN[:-1]}, 401),
        ({"token": "é"}, 401),
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_a_stranger_moves_nothing_and_sees_nothing(console, options, status):
    for method, path in ROUTES:
        response = console.request(method, path, {"mode": "manual"}, **options)
        assert (path, response.status, list(response.json)) == (path, status, ["error"])
        console.bench.run(0.25)
    assert not console.bench.status.armed and console.bench.rig.world.path_m == 0


def test_signing_in_gives_a_cookie_that_scripts_and_other_sites_cannot_use(console):
    assert b"Sign in" in console.request("GET", "/", token=None).data
    cookie = console.request("POST", "/sign-in").headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=Strict" in cookie and TOKEN not in cookie
    options = {"token": None, "Cookie": cookie.partition(";")[0]}
    assert b"STOP" in console.request("GET", "/", **options).data
    assert console.post("arm", Origin="http://elsewhere.example", **options).status == 403
    assert console.post("arm", Origin=f"http://127.0.0.1:{console.port}", **options).status == 200


def test_guessing_is_slowed_without_locking_the_owner_out(console):
    statuses = [console.get("status", token="guess").status for _ in range(35)]
    assert statuses[0] == 401 and statuses[-1] == 429
    assert console.get("status").status == 200


def test_a_flood_is_refused_but_stop_never_is(console):
    console.post("arm")
    assert 429 in {console.get("options").status for _ in range(310)}
    assert console.post("stop", "not even JSON").json["armed"] is False


def test_a_large_body_is_refused(console):
    assert console.post("wearer", {"name": "x" * 5000}).status == 413


@pytest.mark.parametrize("name", ["<img src=x onerror=alert(1)>", "../../escape", "..", "a\\b %2F"])
def test_a_wearers_name_stays_text(console, name):
    assert console.post("wearer", {"name": name}).json["wearer"] == name
    assert name in console.get("library").json["wearers"]
    folder = console.bench.store.folder
    assert list(folder.parent.iterdir()) == [folder]
    assert len(list((folder / "wearers").iterdir())) == 1


@pytest.mark.parametrize("wearer", ["default", "..", "../.."])
@pytest.mark.parametrize("name", ["../../../token", "../../../secret.brm", "/etc/hostname", ""])
def test_a_download_stays_inside_the_wearers_folder(console, wearer, name):
    (console.bench.store.folder / "secret.brm").write_text("secret")
    console.bench.store.add_model("default", "m", b"")
    assert console.get(f"download?{urlencode({'wearer': wearer, 'name': name})}").status == 404


def test_a_rate_limit_refills_for_each_key_apart():
    clock = ManualClock()
    limit = RateLimit(per_s=2, burst=3, clock=clock)
    assert [limit.allow("a") for _ in range(4)] == [True, True, True, False]
    assert limit.allow("b")
    clock.advance(0.5)
    assert [limit.allow("a") for _ in range(2)] == [True, False]


def test_the_link_keeps_the_token_out_of_requests():
    assert console_link("::1", 80, "a b&") == "http://[::1]:80/#token=a%20b%26"
    assert console_link("0.0.0.0", 8080, "t").endswith(".local:8080/#token=t")


def test_a_port_in_use_is_explained():
    with listen("127.0.0.1", 0) as first, pytest.raises(InputError, match="--port"):
        listen("127.0.0.1", first.getsockname()[1])
