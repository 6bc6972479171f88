"""`brainrover try`, from outside."""

import subprocess
import urllib.error

import numpy as np
import pytest

from brainrover.config import Config
from brainrover.config.eeg import EegConfig
from brainrover.core.clock import ManualClock
from brainrover.core.recording import Recording
from brainrover.eeg.headset import Headset
from brainrover.loop.requests import ArmRobot
from brainrover.robot import Robot
from brainrover.runlog.recordings import write_recording
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.devices import SimEeg
from brainrover.sim.geometry import Pose
from brainrover.sim.trying import HeadsetSim
from tests.eeg.fake_dongle import FakeDongle
from tests.eeg.fake_ganglion import FakeGanglion
from tests.eeg.waiting import collect
from tests.running import BIN
from tests.trying.program import TOKEN, Trying
from tests.waiting import wait_for


def test_it_keeps_looking_offers_the_simulated_wearer_and_takes_the_headset_when_it_comes(tmp_path):
    with Trying(tmp_path) as robot:
        assert robot.url.startswith("http://127.0.0.1:") and robot.token == TOKEN
        status = robot.call("status")
        assert status["readiness"] == "searching" and status["simulation"]["wearer"] is None
        assert "Ganglion" in status["simulation"]["try"]["sought"]
        wait_for(lambda: "Looking for a Ganglion" in robot.stderr)

        robot.call("try", {"headset": False})
        robot.after_restart(lambda s: s["simulation"]["wearer"] and s["readiness"] == "ready")
        robot.call("wearer", {"name": "Stand-in"})
        assert robot.store.wearers() == [] and (tmp_path / "simulated/wearers/Stand-in").is_dir()

        board = FakeGanglion()
        dongle = FakeDongle(robot.dongle, [board])
        robot.wait_for(lambda status: status["simulation"]["try"]["found"])
        robot.call("try", {"headset": True, "course": "maze"})
        status = robot.after_restart(lambda s: not s["simulation"]["wearer"])
        assert (status["simulation"]["course"], status["wearer"]) == ("maze", "default")
        assert status["controller"]["name"] == "shared"
        robot.call("settings", {"mains_hz": 60})
        assert board.address in robot.wait_for(lambda s: s["readiness"] == "ready")["eeg"]["detail"]
        assert board.connections == 1
        with pytest.raises(urllib.error.HTTPError, match="409"):
            robot.call("play", {"state": "closed"})
    dongle.pull()
    assert robot.process.returncode == 0 and "Traceback" not in robot.stderr


def test_a_recording_is_played_with_its_own_channels_and_rate(tmp_path):
    uv = 30 * np.sin(2 * np.pi * 17 * np.arange(160 * 60) / 160) * np.ones((3, 1))
    write_recording(tmp_path / "me.mcap", Recording("me", uv, ("O1", "Cz", "O2"), 160.0))
    with Trying(tmp_path, "--play", tmp_path / "me.mcap") as robot:
        assert robot.wait_for(lambda status: status["eeg"]["state"] == "streaming")["model"]
        signal = wait_for(lambda: None not in (s := robot.call("signal"))["db"][1] and s)
    assert signal["channels"] == ["O1", "Cz", "O2"]
    assert signal["hz"][np.argmax(signal["db"][1])] == 17


def test_a_recording_keeps_to_the_clock_and_starts_again_after_a_gap():
    clock, uv = ManualClock(), np.arange(300.0)[None]
    headset = Headset(clock, {}, Recording("ramp", uv, ("O1",), 200.0))
    headset.configure(EegConfig())
    wait_for(lambda: "Starting" in headset.status().detail)
    parts = []
    for _ in range(3):
        clock.advance(0.5)
        parts.append(collect(headset, 1))
    assert [part.shape[1] for part in parts] == [100] * 3 and (np.hstack(parts) == uv).all()
    wait_for(lambda: "has ended" in headset.status().detail)
    wait_for(lambda: "Starting" in headset.status().detail)
    clock.advance(0.5)
    again = collect(headset, 1)[0]
    assert np.isnan(again[0]) and again[-1] == 99
    headset.release()


def test_reaching_the_goal_stops_the_robot_and_arming_starts_the_course_anew():
    clock = ManualClock()
    eeg = SimEeg(SyntheticBrain(("O1", "O2"), 200.0), clock)
    sim = HeadsetSim(Config(), clock, "rooms", eeg, None)
    robot, world = Robot(sim.config, sim.devices, clock, None), sim.rig.world

    def run(seconds):
        for _ in range(round(seconds / 0.04)):
            clock.advance(0.04)
            sim.step(robot)
            robot.tick()

    run(4)
    start = world.pose
    robot.submit(ArmRobot("commands"))
    run(0.2)
    world.pose = Pose(12, 6.5, 0)
    run(0.2)
    assert not robot.status.armed and "You made it" in robot.status.reason
    robot.submit(ArmRobot("commands"))
    run(0.2)
    assert robot.status.armed and world.pose == start


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--board", "toaster"], "is not a board"),
        (["--course", "moon"], "rooms"),
        (["--play", "absent.edf"], "absent.edf"),
        (["--play", "a.edf", "--board", "cyton"], "Leave out --board"),
        (["--channels", "A,B,C,D,E"], "has 4 inputs"),
    ],
)
def test_a_slip_is_named_and_changes_no_setting(tmp_path, monkeypatch, options, words):
    settings = Trying(tmp_path).store.config_path
    before = settings.read_text()
    monkeypatch.setenv("BRAINROVER_HOME", str(tmp_path))
    command = [BIN / "brainrover", "try", "--port", "0", *options]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and words in done.stderr and settings.read_text() == before


def test_run_sim_says_that_it_uses_no_headset(tmp_path):
    command = [BIN / "brainrover-robot", "run", "--sim", "--port", "0", "--data", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as robot:
        said = robot.stderr.readline()
        robot.kill()
    assert b"no headset is used" in said and b"brainrover try" in said
