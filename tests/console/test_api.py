import asyncio
from contextlib import asynccontextmanager

import aiohttp
import cv2
import numpy as np
import pytest

from brainrover.config.file import load_config
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from tests.console.conftest import TOKEN


@asynccontextmanager
async def connect(console):
    headers, url = {"Authorization": f"Bearer {TOKEN}"}, f"ws://127.0.0.1:{console.port}/api/socket"
    async with aiohttp.ClientSession(headers=headers) as http, http.ws_connect(url) as socket:
        yield socket


async def next_of(socket, kind):
    while (message := await socket.receive_json(timeout=30))["type"] != kind:
        pass
    return message


async def ask(socket, kind, **fields):
    await socket.send_json({"type": kind, "id": 1, **fields})
    return (await next_of(socket, "reply"))["error"]


def test_a_program_drives_through_the_gate(console):
    status = console.post("arm", {"mode": "commands"}).json
    assert (status["armed"], status["mode"], status["driver"]) == (True, "commands", "you")
    console.post("command", {"command": "forward"})
    console.bench.run(5)
    assert console.bench.rig.world.path_m == pytest.approx(1.0, abs=0.1)

    console.bench.rig.sonars.lies["front"] = 0.1
    console.bench.run(0.5)
    console.post("command", {"command": "forward"})
    console.bench.run(2)
    assert console.bench.rig.world.path_m < 1.1


def test_manual_speed_is_capped(console):
    console.post("arm", {"mode": "manual"})
    console.post("hold", {"speed_m_s": -50, "turn_rad_s": 50})
    console.bench.run(0.2)
    assert console.get("status").json["motion"] == {"speed_m_s": -0.1, "turn_rad_s": 1.2}


def test_one_drives_and_anyone_stops(console):
    console.post("arm", {"mode": "commands"}, X_Driver="first")
    refused = console.post("command", {"command": "left"}, X_Driver="second")
    assert refused.status == 409 and "Someone else" in refused.json["error"]
    assert console.post("stop", X_Driver="second").json["armed"] is False
    assert console.post("arm", X_Driver="second").json["driver"] == "you"
    assert console.get("status", X_Driver="first").json["driver"] == "another"


def test_whoever_stops_a_calibration_can_take_it_over(console):
    console.post("calibrate", {"paradigm": "alpha"}, X_Driver="first")
    assert console.post("calibration", {"action": "end"}, X_Driver="second").status == 409
    console.post("stop", X_Driver="second")
    status = console.post("calibration", {"action": "resume"}, X_Driver="second").json
    assert status["driver"] == "you" and not status["calibration"]["paused"]


def test_a_refusal_does_not_cost_the_seat_that_the_next_request_takes(console):
    async def session():
        async with connect(console) as socket:
            with console.bench.ticking:
                await socket.send_json({"type": "command", "command": "left"})
                await socket.send_json({"type": "arm", "mode": "commands"})
                await socket.send_json({"type": "time"})
                await next_of(socket, "reply")
            console.eventually(lambda: console.bench.status.armed)
            assert console.get("status").json["driver"] == "another"

    asyncio.run(session())


def test_settings_that_the_board_refuses_are_not_left_for_the_next_start(console):
    response = console.post("settings", {"channels": ["O1", "O2", "C3", "Cz", "C4"]})
    assert response.status == 409 and "4 inputs" in response.json["error"]
    assert load_config(console.bench.store.config_path).eeg.channels == ("O1", "O2")
    assert console.get("status").json["warnings"] == []


def test_closing_the_last_page_ends_impedance(console):
    async def session():
        async with connect(console) as page:
            assert await ask(page, "impedance", on=True) is None
            console.bench.run(0.2)
            assert console.bench.service.view.source.state == "impedance"

    asyncio.run(session())
    console.eventually(lambda: console.bench.rig.devices.eeg.status().state == "streaming")


def test_a_resting_cameras_first_picture_is_waited_for(console, monkeypatch):
    camera = console.bench.service.backend.devices.camera
    monkeypatch.setattr(camera, "latest", iter([None, None, camera.latest()]).__next__)
    assert console.get("camera.jpg").status == 200


def test_a_driver_who_falls_silent_is_a_fault(console):
    console.post("arm", {"mode": "commands"})
    console.bench.run(11)
    console.eventually(lambda: console.bench.status.fault)


@pytest.mark.parametrize(
    ("action", "body", "status", "words"),
    [
        ("fly", {}, 404, "arm"),
        ("arm", "{", 400, "JSON"),
        ("arm", [], 400, "body"),
        ("arm", {"mode": "turbo"}, 400, "mode"),
        ("hold", '{"speed_m_s": NaN}', 400, "finite"),
        ("command", {"command": "left"}, 409, "not armed"),
        ("frame", {}, 409, "armed"),
        ("calibrate", {"paradigm": "telepathy"}, 409, "p300"),
        ("calibrate", {"paradigm": "p300", "trials": 0}, 409, "1 to 100"),
        ("settings", {"mains_hz": 55}, 409, "50 or 60"),
        ("settings", {"controller": "x"}, 409, "posture"),
        ("activate", {"wearer": "default", "model": "none.brm"}, 409, "none.brm"),
        ("wearer", {"name": " "}, 409, "name"),
    ],
)
def test_a_bad_request_is_explained_and_changes_nothing(console, action, body, status, words):
    response = console.post(action, body)
    assert response.status == status and words in response.json["error"]
    assert not console.bench.store.config_path.exists()
    assert console.get("status").json["driver"] is None


def test_models_are_listed_activated_and_downloaded(console):
    store, data = console.bench.store, STOCK_ALPHA_MODEL.read_bytes()
    store.add_model("ada", "good", data)
    store.add_model("ada", "bad", data[:100])
    listed = {model["name"]: model for model in console.get("library").json["models"]}
    assert listed["good.brm"]["paradigm"] == "alpha" and "damaged" in listed["bad.brm"]["error"]
    assert console.post("activate", {"wearer": "ada", "model": "bad.brm"}).status == 409
    status = console.post("activate", {"wearer": "ada", "model": "good.brm"}).json
    assert (status["wearer"], status["model"]["name"]) == ("ada", "good.brm")
    assert console.get("download?wearer=ada&name=good.brm").data == data

    assert console.post("wearer", {"name": "bo"}).json["model"]["name"] is None
    console.bench.ready()
    console.post("arm")
    assert console.post("wearer", {"name": "ada"}).status == 409


def test_the_signal_shows_alpha_when_the_eyes_close(console):
    console.post("play", {"state": "closed"})
    console.bench.run(6)
    signal = console.get("signal").json
    assert signal["channels"] == ["O1", "O2"] and len(signal["uv"][0]) == 400
    assert 8 <= signal["hz"][4 + np.argmax(signal["db"][0][4:40])] <= 12


def test_the_camera_gives_a_picture(console):
    picture = cv2.imdecode(np.frombuffer(console.get("camera.jpg").data, np.uint8), 1)
    assert picture.shape == (240, 320, 3) and picture.std() > 5


def test_a_socket_hears_intents_and_closing_it_stops_the_drive(console):
    async def session():
        async with connect(console) as watcher:
            async with connect(console) as driver:
                assert await ask(driver, "arm", mode="commands") is None
                assert "Someone else" in await ask(watcher, "command", command="left")
                assert await ask(driver, "command", command="forward") is None
                assert (await next_of(watcher, "intent"))["command"] == "forward"
            stopped = await next_of(watcher, "arming")
            assert not stopped["armed"] and stopped["fault"]

    asyncio.run(session())


def test_a_drive_by_alpha_outlives_the_page(console):
    async def session():
        async with connect(console) as page:
            assert await ask(page, "arm") is None
            with console.bench.ticking:  # it closes before the loop has heard its last word
                await page.send_json({"type": "present"})
                await page.close()
                console.eventually(lambda: console.get("status").json["driver"] is None)

    asyncio.run(session())
    console.bench.run(2)
    assert console.bench.status.armed


def test_a_socket_survives_nonsense_but_not_a_huge_message(console):
    async def session():
        async with connect(console) as socket:
            for text in ("{", "[]", "7", '{"id": 1}'):
                await socket.send_str(text)
                assert "JSON object" in (await next_of(socket, "reply"))["error"]
            await socket.send_str("x" * 5000)
            async for _ in socket:
                pass
            assert socket.close_code == aiohttp.WSCloseCode.MESSAGE_TOO_BIG

    asyncio.run(session())
