"""A whole robot in real time: `make test-hil HOST=pi@robot.local`, or emulated with no HOST."""

import subprocess
from itertools import pairwise

import pytest

from brainrover.hardware import wire
from brainrover.hardware.sketch import sketch_version
from tests.hil.robots import borrowed, open_robot


@pytest.fixture(scope="module")
def robot(tmp_path_factory):
    with open_robot(tmp_path_factory.mktemp("robot")) as robot:
        yield robot


def test_every_part_passes_the_doctor(robot):
    checks = robot.doctor()["checks"]
    assert [f"{c['part']}: {c['detail']}" for c in checks if c["verdict"] == "fail"] == []
    parts = {check["part"] for check in checks}
    assert parts >= {"EEG board", "sketch", "front sonar", "left sonar", "right sonar", "button"}


def test_the_arduino_boots_stopped_ignores_noise_and_stops_by_itself(robot):
    found = robot.probe()
    assert found["version"] == sketch_version()
    assert found["boot"]["flags"] == wire.BOOTED
    assert {(r["left"], r["right"]) for r in [found["boot"], *found["noise"]]} == {(0, 0)}
    if not robot.wheels_raised:
        pytest.skip("the rest turns the wheels, and nobody said that they are raised")

    assert max(report["left"] for report in found["steady"]) > 0
    for before, after in pairwise(found["steady"]):
        if not before["flags"] and after["uptime_ms"] - before["uptime_ms"] < 245:
            assert after["flags"] == 0
    assert found["gaps"][-1]["gap_ms"] >= 300
    for gap in found["gaps"]:
        if gap["gap_ms"] >= 260:
            assert (gap["left"], gap["right"], gap["flags"]) == (0, 0, wire.TIMED_OUT)


class RecordingRemote:
    def __init__(self):
        self.commands = []

    def run(self, *words, stdin=b""):
        self.commands.append(words)
        return subprocess.CompletedProcess(words, 0, b"{}" if stdin else b"auto\n")


def test_a_real_robot_on_the_ground_is_not_driven_and_gets_its_service_back():
    remote = RecordingRemote()
    with pytest.raises(KeyboardInterrupt), borrowed(remote, wheels_raised=False) as real:
        real.probe()
        raise KeyboardInterrupt
    _, stop, _, probe, start = remote.commands
    assert (stop[-2], probe[-2:], start[-2]) == ("stop", ("auto", "0"), "start")
