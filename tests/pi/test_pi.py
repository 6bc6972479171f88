"""`make test-pi`: the real `make deploy`, systemd, sudo and wheels, on emulated arm64.

BRAINROVER_PI_SUITE=bookworm tests Python 3.11 in place of Trixie's 3.13.
"""

import base64
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from brainrover import __version__
from brainrover.core.messages import Decision
from brainrover.decoding.model import load_model
from brainrover.runlog.reader import LogReader
from brainrover.runlog.recordings import write_recording
from brainrover.storage.bundle import unpack
from tests.decoding.alpha.wearers import calibration, sending
from tests.deploy.laptop import install_package
from tests.needs import ROOT, need_tool
from tests.pi.guest import Guest

pytestmark = [pytest.mark.slow, pytest.mark.timeout(3 * 3600)]

SUITE = os.environ.get("BRAINROVER_PI_SUITE", "trixie")
BRAINROVER = Path(sys.executable).with_name("brainrover")
MAIN_PID = "$(systemctl show brainrover --value --property=MainPID)"
MODEL = "it's int8.brm"
NEWER = "99.0"
CODES = ("left", "forward", "right")
MOCK_PINS = """\
[Service]
Environment=GPIOZERO_PIN_FACTORY=mock GPIOZERO_MOCK_PIN_CLASS=mockpwmpin
"""
SETTINGS = """\
[eeg]
radio = "dongle"
port = "/var/lib/brainrover/dongle"
[motors]
port = "/var/lib/brainrover/arduino"
[camera]
kind = "none"
"""
CHANGES = (  # but for the time of /etc itself, where systemd-sysusers makes a scratch file
    "sudo find /etc /opt /usr/local -xdev ! -path /etc -printf '%p %i %T@\\n' | sort | sha256sum; "
    "systemctl show brainrover --property=MainPID"
)


@pytest.fixture(autouse=True)
def copied_source(tmp_path, monkeypatch):
    """A release is named by its content, so an edit to the checkout in mid-test would be one."""
    skipped = shutil.ignore_patterns("__pycache__")
    for name in ("robot", "host", "arduino", "deploy", "models"):
        shutil.copytree(ROOT / name, tmp_path / "source" / name, ignore=skipped)
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}/source/robot:{tmp_path}/source/host")
    install_package(tmp_path / "newer", NEWER)


@pytest.fixture
def guest(tmp_path):
    guest = Guest(SUITE, tmp_path)
    try:
        guest.power_on()
        yield guest
    finally:
        guest.power_off()


def put(guest, path, data):
    folder = Path(path).parent
    script = f"sudo mkdir -p {folder} && base64 -d | sudo tee {path} >/dev/null"
    guest.sh(script, base64.b64encode(data).decode())


def test_from_a_bare_system_to_a_robot_that_decodes_and_survives_updates(guest, tmp_path):
    put(guest, "/etc/systemd/system/brainrover.service.d/pins.conf", MOCK_PINS.encode())
    for step in (deploy, push, reboot, decode, freeze, update, do_without_root):
        started_s = time.monotonic()
        step(guest, tmp_path)
        print(f"{step.__name__}: passed in {time.monotonic() - started_s:.0f} s", flush=True)


def deploy(guest, folder):
    make = (need_tool("make"), "deploy", "HOST=maker@robot")
    assert "#token=" in laptop(guest, *make)
    before = guest.sh(CHANGES)
    assert "no change" in laptop(guest, *make)
    assert guest.sh(CHANGES) == before


def push(guest, folder):
    write_recording(folder / "calibration.mcap", calibration())
    training = ("alpha", folder / "calibration.mcap", "--method=paper", "--out", folder / MODEL)
    laptop(guest, BRAINROVER, "train", *training)
    assert load_model(folder / MODEL).tflite
    assert f"now uses {MODEL}" in laptop(guest, BRAINROVER, "push", "robot", folder / MODEL)
    put(guest, "/var/lib/brainrover/robot.toml", SETTINGS.encode())


def reboot(guest, folder):
    guest.reboot()
    live = status(guest)["live"]
    assert (live["armed"], live["model"]["name"]) == (False, MODEL)
    assert guest.sh(f"grep -c NoNewPrivs:.1 /proc/{MAIN_PID}/status") == "1"
    assert guest.sh(f"stat -c %U /proc/{MAIN_PID}") == "brainrover"


def decode(guest, folder):
    """A synthetic wearer's codes go through the Ganglion driver into the running service."""
    write_recording(folder / "codes.mcap", sending(CODES))
    put(guest, "/srv/codes.mcap", (folder / "codes.mcap").read_bytes())
    for name in ("pi/parts.py", "eeg/fake_dongle.py", "eeg/fake_ganglion.py"):
        put(guest, f"/srv/tests/{name}", (ROOT / "tests" / name).read_bytes())
    python = "sudo -u brainrover /opt/brainrover/current/bin/python"
    guest.sh(f"cd /srv && {python} -m tests.pi.parts codes.mcap")
    pulled = laptop(guest, BRAINROVER, "pull", "robot", "--runs=1", "--out", folder)
    log = LogReader(Path(pulled.strip()))
    assert unpack(log.model, "the log's model").tflite == load_model(folder / MODEL).tflite
    assert tuple(e.command for e in log.events() if isinstance(e, Decision) and e.closes) == CODES


def freeze(guest, folder):
    restarts = "systemctl show brainrover --value --property=NRestarts"
    before = guest.sh(restarts)
    guest.sh(f'sudo sh -c "kill -STOP {MAIN_PID}"')
    guest.wait_for(f"[ $({restarts}) -gt {before} ]")
    assert "Watchdog timeout" in laptop(guest, BRAINROVER, "logs", "robot")
    assert not status(guest)["live"]["armed"]


def update(guest, folder):
    """A release that dies at its start; then a good one, with the plug pulled during its trial."""
    package = folder / "newer/brainrover"
    good = (package / "commands/run.py").read_text()
    (package / "commands/run.py").write_text("def run():\n    raise SystemExit('Broken.')\n")
    search = f"PYTHONPATH={package.parent}:{os.environ['PYTHONPATH']}"
    newer = ("env", search, BRAINROVER, "deploy", "robot")
    laptop(guest, *newer, code=1)
    assert "Broken." in laptop(guest, BRAINROVER, "logs", "robot")
    assert status(guest)["live"]["version"] == __version__

    (package / "commands/run.py").write_text(good)
    with subprocess.Popen(newer, env=os.environ | {"PATH": guest.login.path}) as cut:
        try:
            guest.wait_for(f"grep -q releases/{NEWER} /proc/{MAIN_PID}/cmdline")
        finally:
            guest.power_off()
    assert cut.returncode == 2
    guest.power_on()
    assert status(guest)["live"]["version"] == __version__

    laptop(guest, *newer)
    assert status(guest)["live"]["version"] == NEWER
    laptop(guest, BRAINROVER, "rollback", "robot")
    live = status(guest)["live"]
    assert (live["version"], live["model"]["name"]) == (__version__, MODEL)


def do_without_root(guest, folder):
    """With its own rule gone, sudo gives the maker only what `deploy` has granted."""
    guest.sh("sudo rm /etc/sudoers.d/maker && ! sudo -n true")
    assert "uses the shipped" in laptop(guest, BRAINROVER, "rollback", "robot", "--model")


def status(guest):
    guest.wait_for("systemctl is-active brainrover")
    return json.loads(laptop(guest, BRAINROVER, "status", "robot", "--json"))


def laptop(guest, *command, code=0):
    env = os.environ | {"PATH": guest.login.path}
    done = subprocess.run(command, cwd=ROOT, env=env, stdout=subprocess.PIPE, text=True)
    assert done.returncode == code, done.stdout
    return done.stdout
