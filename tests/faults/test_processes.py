"""The real program, over pyserial to the compiled sketch in simavr, killed and frozen under way."""

import signal
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from brainrover.config.file import update_config
from tests.eeg.waiting import wait_for
from tests.hil.emulator import LiveUno
from tests.running import RunningRobot

pytestmark = pytest.mark.realtime


class Program(RunningRobot):
    def __init__(self, folder):
        super().__init__(folder)
        script = Path(__file__).with_name("program.py")
        self._command = [sys.executable, script, "run", "--port", "0"]

    def call(self, name, body=None):
        """A real robot keeps its token out of what it prints."""
        self.url, self.token = self.url.rstrip("/"), self.store.token()
        return super().call(name, body)


@pytest.fixture
def uno():
    with LiveUno() as uno:
        yield uno


@contextmanager
def running(folder, uno):
    settings = {
        "motors": {"port": uno.path},
        "console": {"host": "127.0.0.1"},
        "driving": {"controller": "posture"},  # one command drives it for 30 s
    }
    update_config(folder / "robot.toml", settings)
    with Program(folder) as robot:
        try:
            yield robot
        finally:
            robot.process.send_signal(signal.SIGCONT)


def set_off(robot, uno):
    robot.call("arm", {"mode": "commands"})
    robot.call("command", {"command": "right"})
    wait_for(lambda: min(uno.duty) > 0.7, 10)
    pass_time(uno, 0.5)
    assert min(uno.duty) > 0.7, robot.call("status")["reason"]


def pass_time(uno, seconds):
    until_s = uno.time_s + seconds
    wait_for(lambda: uno.time_s > until_s)


def cut_after_s(uno):
    """From the last frame until the pins fall, by the emulator's time."""
    pass_time(uno, 1)
    assert uno.duty == (0, 0)
    delay_s = uno.changes[-1].time_s - uno.heard_s
    print(f"The motors stopped {delay_s * 1000:.0f} ms after the last frame.")
    return delay_s


def test_killed_it_stops_and_a_new_program_starts_disarmed(tmp_path, uno):
    with running(tmp_path, uno) as robot:
        set_off(robot, uno)
        robot.process.kill()
        assert 0.1 < cut_after_s(uno) <= 0.3
    stopped = len(uno.changes)
    with running(tmp_path, uno) as robot:
        pass_time(uno, 1)
        assert not robot.call("status")["armed"] and len(uno.changes) == stopped


def test_frozen_it_stops_and_once_thawed_it_stays_stopped_and_says_why(tmp_path, uno):
    with running(tmp_path, uno) as robot:
        set_off(robot, uno)
        robot.process.send_signal(signal.SIGSTOP)
        assert 0.1 < cut_after_s(uno) <= 0.3
        stopped = len(uno.changes)
        robot.process.send_signal(signal.SIGCONT)
        robot.wait_for(lambda status: not status["armed"] and status["readiness"] == "ready")
        pass_time(uno, 1)
        status = robot.call("status")
        assert status["fault"] and "The program was held up" in status["reason"]
        assert len(uno.changes) == stopped
        set_off(robot, uno)


def test_shut_down_it_stops_without_waiting_for_the_time_out(tmp_path, uno):
    with running(tmp_path, uno) as robot:
        set_off(robot, uno)
        robot.process.terminate()
        assert robot.process.wait(60) == 0
        assert cut_after_s(uno) < 0.2
