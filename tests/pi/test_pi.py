"""`make test-pi`: the real `make deploy`, systemd, sudo and wheels, on emulated arm64.

BRAINROVER_PI_SUITE=bookworm tests Python 3.11 in place of Trixie's 3.13.
"""

import base64
import json
import os
import shlex
import shutil
import subprocess
import sys
import time
import traceback
from pathlib import Path

import pytest

from brainrover import __version__
from brainrover.core.messages import Decision
from brainrover.core.wifi import HOTSPOT_UUID, network_profile
from brainrover.decoding.model import load_model
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.runlog.reader import LogReader
from brainrover.runlog.recordings import write_recording
from brainrover.sim.calibration import synthetic_calibration
from brainrover.storage.bundle import unpack
from tests.decoding.alpha.wearers import calibration, sending
from tests.deploy.laptop import install_package
from tests.needs import ROOT, need_tool
from tests.pi.guest import Guest
from tests.waiting import wait_for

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
VOLATILE = b"[Journal]\nStorage=volatile\n"  # as Raspberry Pi OS has it
SSID, PASSWORD = "Ann's: caf\u00e9", " it's \\a; #secret "
POST = """
import sys, urllib.request
token = sys.stdin.read().rpartition("#token=")[2].strip()
address, headers = "http://127.0.0.1:8080/api/" + sys.argv[1], {"Authorization": "Bearer " + token}
urllib.request.urlopen(urllib.request.Request(address, sys.argv[2].encode(), headers))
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
    put(guest, "/usr/lib/systemd/journald.conf.d/40-rpi-volatile-storage.conf", VOLATILE)
    steps = (
        deploy,
        push,
        reboot,
        wifi,
        decode,
        use_key,
        train,
        freeze,
        update,
        do_without_root,
        shut_down,
    )
    failed = []
    for step in steps:  # it is slow, so one run should find all that it can
        started_s = time.monotonic()
        try:
            step(guest, tmp_path)
        except AssertionError:
            if step is deploy:
                raise
            failed.append(step.__name__)
            traceback.print_exc()
        outcome = "FAILED" if step.__name__ in failed else "passed"
        print(f"{step.__name__}: {outcome} in {time.monotonic() - started_s:.0f} s", flush=True)
    assert failed == []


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
    """From the console, with the service's own rights."""
    guest.reboot(lambda: post(guest, "power", action="restart"))
    assert "The console is at" in guest.sh("sudo journalctl --boot=-1 --unit=brainrover")
    live = status(guest)["live"]
    assert (live["armed"], live["model"]["name"]) == (False, MODEL)
    assert guest.sh(f"grep -c NoNewPrivs:.1 /proc/{MAIN_PID}/status") == "1"
    assert guest.sh(f"stat -c %U /proc/{MAIN_PID}") == "brainrover"


def wifi(guest, folder):
    """The real NetworkManager reads the profiles and obeys the service. It has no radio."""

    def values(fields, key):
        command = f"nmcli --show-secrets --escape no -g {fields} connection show {key}"
        return guest.sh(f"echo .; sudo env LC_ALL=C.UTF-8 {command}; echo .").splitlines()[1:-1]

    mode, password, method = values(
        "802-11-wireless.mode,802-11-wireless-security.psk,ipv4.method", HOTSPOT_UUID
    )
    assert (mode, method) == ("ap", "shared") and password in guest.sh("brainrover-robot link")
    path = "/etc/NetworkManager/system-connections/card.nmconnection"
    put(guest, path, network_profile(SSID, PASSWORD).encode())
    guest.sh(f"sudo chmod 600 {path} && sudo nmcli connection reload")
    assert values("802-11-wireless.ssid,802-11-wireless-security.psk", "id brainrover") == [
        SSID,
        PASSWORD,
    ]

    rights = guest.sh("sudo -u brainrover nmcli --terse general permissions").splitlines()
    granted = {right.removesuffix(":yes") for right in rights if right.endswith(":yes")}
    needed = ("network-control", "settings.modify.system", "wifi.scan", "wifi.share.protected")
    assert granted == {f"org.freedesktop.NetworkManager.{right}" for right in needed}
    guest.sh("! sudo -u brainrover systemctl --no-ask-password stop systemd-networkd")

    post(guest, "wifi_join", ssid="elsewhere", password=PASSWORD)
    wait_for(lambda: status(guest)["live"]["computer"]["known"], 1800)
    computer = status(guest)["live"]["computer"]
    assert "No suitable device" in computer["trouble"], computer
    assert computer["known"] == [SSID]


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


def use_key(guest, folder):
    """A remote made with uinput is chosen, pressed and lost, under the service's own rights."""
    if guest.login.ssh("sudo modprobe -a uinput evdev").returncode:
        print("use_key: skipped, since this kernel has no uinput", flush=True)
        return
    put(guest, "/srv/tests/pi/remote.py", (ROOT / "tests/pi/remote.py").read_bytes())
    guest.sh("cd /srv && sudo /opt/brainrover/current/bin/python -B -m tests.pi.remote")


def train(guest, folder):
    """The service trains every paradigm inside its sandbox. Seconds are those of a 1 GHz core."""
    put(guest, "/srv/training.py", (ROOT / "tests/pi/training.py").read_bytes())
    python = "sudo -u brainrover /opt/brainrover/current/bin/python"
    for name, paradigm in PARADIGMS.items():
        write_recording(folder / "cued.mcap", synthetic_calibration(name, paradigm.montage, 200.0))
        put(guest, f"/srv/{name}.mcap", (folder / "cued.mcap").read_bytes())
        measured = guest.sh(f"cd /srv && {python} training.py /var/lib/brainrover {name}.mcap")
        print(measured, flush=True)
        cost = json.loads(measured)
        assert cost["made"] and 0 < cost["peak_mb"] < 400, cost
    assert guest.sh(f'sudo sh -c "grep -c scipy /proc/{MAIN_PID}/maps || true"') == "0"
    # Loading liblsl opens no stream and no socket.
    lsl = "from brainrover.eeg.liblsl import load_pylsl; print(load_pylsl().library_version())"
    assert int(guest.sh(f"cd /srv && {python} -c '{lsl}'")) >= 117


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
    laptop(guest, BRAINROVER, "backup", "robot", "--out", folder / "robot.zip")
    restored = laptop(guest, BRAINROVER, "restore", "robot", folder / "robot.zip")
    assert "Files restored: 0." in restored and "differ" not in restored


def shut_down(guest, folder):
    post(guest, "power", action="shut_down")
    assert '{"played": true}' in guest.wait_until_off()


def post(guest, action, /, **fields):
    words = shlex.join(["python3", "-c", POST, action, json.dumps(fields)])
    guest.sh(f"brainrover-robot link | {words}")


def status(guest):
    guest.wait_for("systemctl is-active brainrover")
    return json.loads(laptop(guest, BRAINROVER, "status", "robot", "--json"))


def laptop(guest, *command, code=0):
    env = os.environ | {"PATH": guest.login.path}
    done = subprocess.run(command, cwd=ROOT, env=env, stdout=subprocess.PIPE, text=True)
    assert done.returncode == code, done.stdout
    return done.stdout
