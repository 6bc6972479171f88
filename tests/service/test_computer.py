"""Shutting down and Wi-Fi, from the button and from the console."""

import pytest

from brainrover.core.messages import Sound
from brainrover.service.computer import Computer
from tests.console.conftest import console  # noqa: F401
from tests.service.bench import Bench
from tests.service.fake_system import FakeSystem

AWKWARD = "-a: b\\ $(c) é"


def deployed(service, **in_reach):
    service.computer = Computer(system := FakeSystem(**in_reach), reply_s=0)
    return system


@pytest.mark.parametrize(
    ("held_s", "verbs"), [(7.5, []), (8.5, ["poweroff"]), (12.5, ["reboot"]), (17, [])]
)
def test_a_very_long_hold_shuts_down_or_restarts_and_keeps_no_calibration(tmp_path, held_s, verbs):
    bench = Bench(tmp_path).ready()
    system = deployed(bench.service)
    bench.press(held_s)
    bench.service.computer._switch.shutdown()
    assert system.power == verbs and not bench.status.armed
    if held_s > 8:
        assert Sound.LET_GO in bench.heard()
        bench.service.close()
        assert not bench.status.calibration and bench.store.items("recordings") == []
    else:
        assert bench.status.calibration
        bench.service.close()


def test_the_console_shuts_down_only_a_deployed_robot_that_is_stopped(console):  # noqa: F811
    assert "Only a deployed" in console.post("power", {"action": "shut_down"}).json["error"]
    system = deployed(console.bench.service)
    assert console.post("power", {"action": "halt"}).status == 400
    assert console.post("arm", {"mode": "commands"}).status == 200
    assert "Stop it first" in console.post("power", {"action": "shut_down"}).json["error"]
    assert "Stop it first" in console.post("wifi_join", {"ssid": "home"}).json["error"]
    console.post("stop")
    assert console.post("power", {"action": "restart"}).status == 200
    console.eventually(lambda: system.power == ["reboot"])
    assert "8 to 63" in console.post("wifi_join", {"ssid": "a", "password": "x"}).json["error"]


def test_a_refusal_by_the_system_is_shown():
    computer = Computer(system := FakeSystem(), reply_s=0)
    system.refuses = True
    computer.power("shut_down").result()
    computer.look().result()
    assert computer.status.power is None and "Access denied" in computer.status.trouble


def test_it_joins_a_network_and_falls_back_from_a_wrong_password():
    computer = Computer(system := FakeSystem(**{AWKWARD: "the secret", "open": ""}), reply_s=0)

    def join(ssid, password=""):
        computer.join(ssid, password).result()
        return computer.status.network, bool(computer.status.trouble)

    assert join(AWKWARD, "not the secret") == ("rover-ab12", True)
    assert computer.status.hotspot and computer.status.known == ()
    assert computer.status.nearby == ("open", AWKWARD)
    assert join(AWKWARD, "the secret") == (AWKWARD, False)
    assert system.profiles[system.active]["save"] == "yes"
    assert join(AWKWARD, "not the secret") == (AWKWARD, True), "the good profile is kept"
    assert "secret" not in computer.status.trouble
    assert join("open") == ("open", False)
    assert join(AWKWARD) == (AWKWARD, False), "it knows that password"
    system.in_reach[AWKWARD] = "a new secret"
    assert join("far away") == ("rover-ab12", True)
    assert join(AWKWARD, "a new secret") == (AWKWARD, False)
    assert len(system.profiles) == 3
