"""The robot that test_robot.py tests: the one at BRAINROVER_HIL_HOST, or emulated parts."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from brainrover_host.remote.ssh import connect
from tests.hil.emulator import LiveUno

HOST = os.environ.get("BRAINROVER_HIL_HOST", "")
PROBE = Path(__file__).with_name("probe.py").read_bytes()
RELEASE_PYTHON = "/opt/brainrover/current/bin/python"
_PORT = (
    "from pathlib import Path; from brainrover.config.file import load_config_or_defaults as load;"
    "print(load(Path('/var/lib/brainrover/robot.toml')).motors.port)"
)
_DUTY = "140"


class EmulatedRobot:
    wheels_raised = True

    def __init__(self, folder):
        self._folder = folder

    def doctor(self):
        program = Path(sys.executable).with_name("brainrover-robot")
        command = [program, "doctor", "--json", "--sim", "--data", self._folder]
        return json.loads(subprocess.run(command, stdout=subprocess.PIPE).stdout)

    def probe(self):
        with LiveUno(bootloader=True) as uno:
            command = [sys.executable, "-", uno.path, _DUTY]
            return json.loads(subprocess.check_output(command, input=PROBE))


class RealRobot:
    def __init__(self, remote, wheels_raised):
        self._remote, self.wheels_raised = remote, wheels_raised

    def doctor(self):
        return json.loads(self._remote.run("brainrover-robot", "doctor", "--json").stdout)

    def probe(self):
        """With wheels on the ground it asks only for duty 0."""
        port = self._python("-c", _PORT).decode().strip()
        duty = _DUTY if self.wheels_raised else "0"
        return json.loads(self._python("-", port, duty, stdin=PROBE))

    def _python(self, *words, stdin=b""):
        done = self._remote.run("sudo", "-u", "brainrover", RELEASE_PYTHON, *words, stdin=stdin)
        done.check_returncode()
        return done.stdout


@contextmanager
def borrowed(remote, wheels_raised):
    """The service is stopped for the while, and left as it was found."""
    was_running = remote.run("systemctl", "is-active", "brainrover").returncode == 0
    if was_running and remote.run("sudo", "-n", "systemctl", "stop", "brainrover").returncode:
        pytest.fail("Cannot stop the robot's service: sudo must work there with no password.")
    try:
        yield RealRobot(remote, wheels_raised)
    finally:
        if was_running:
            remote.run("sudo", "-n", "systemctl", "start", "brainrover")


@contextmanager
def open_robot(folder):
    if not HOST:
        yield EmulatedRobot(folder)
        return
    raised = False
    with suppress(OSError, EOFError):  # with nobody to ask, the wheels stay still
        raised = input(f"\nAre the wheels of {HOST} raised? Type yes to turn them: ") == "yes"
    with connect(HOST) as remote, borrowed(remote, raised) as robot:
        yield robot
