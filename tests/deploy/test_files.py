"""The files in deploy/, and the checks that need no robot."""

import re
import subprocess
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from brainrover.core.errors import BrainroverError, InputError
from brainrover.hardware.ports import CLONE_USB_IDS, UNO_USB_IDS
from brainrover.storage.shipped import DEPLOY
from brainrover_host.remote.ssh import connect
from brainrover_host.remote.target import PYTHONS, read_probe
from brainrover_host.remote.transfers import fetch
from tests.needs import ROOT, need_tool

_FIT = "machine=aarch64\nbits=64\npython=3.13\nfree_kb=9000\nlibraries=\nuser=pi\nsudo=free\n"


@pytest.mark.parametrize("python", PYTHONS.values())
def test_the_lock_meets_the_projects_requirements(python):
    lock = (DEPLOY / f"requirements-{python}.txt").read_text()
    locked = dict(re.findall(r"^(\S+)==(\S+) \\\n +--hash=sha256:", lock, re.MULTILINE))
    assert len(locked) == lock.count("==")
    assert "://" not in lock
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for line in ["pip", *project["dependencies"], *project["optional-dependencies"]["pi"]]:
        wanted = Requirement(line)
        pi = {"sys_platform": "linux", "platform_machine": "aarch64", "python_version": python}
        if wanted.marker and not wanted.marker.evaluate(pi):
            continue
        version = locked.get(canonicalize_name(wanted.name))
        assert version and version in wanted.specifier, f"{line}: run `make lock`"


def test_udev_names_the_same_arduinos_that_the_robot_looks_for():
    rules = (DEPLOY / "70-brainrover.rules").read_text()
    named = {
        (int(vendor, 16), int(product, 16))
        for vendor, products in re.findall(r'"([0-9a-f]{4})".*"([0-9a-f|]+)".*-arduino', rules)
        for product in products.split("|")
    }
    assert named == {*UNO_USB_IDS, *CLONE_USB_IDS}


def test_systemd_accepts_the_units_and_rates_the_service_well(tmp_path):
    program = tmp_path / "bin/brainrover-robot"
    program.parent.mkdir()
    program.touch(0o755)
    unit = tmp_path / "brainrover.service"
    unit.write_text((DEPLOY / unit.name).read_text().replace("@RELEASE@", str(tmp_path)))
    analyze = need_tool("systemd-analyze")
    units = (unit, DEPLOY / "first-boot/brainrover-install.service")
    done = subprocess.run([analyze, "verify", *units], capture_output=True, text=True)
    assert done.returncode == 0 and "brainrover" not in done.stderr, done.stderr
    rating = [analyze, "security", "--offline=true", "--threshold=30", unit]
    done = subprocess.run(rating, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("machine=armv7l", "32-bit"),
        ("bits=32", "32-bit"),
        ("machine=x86_64", "not a 64-bit ARM"),
        ("python=3.9", "is 3.9"),
        ("python=", "is none"),
        ("sudo=missing", "no sudo"),
    ],
)
def test_an_unfit_machine_is_named(change, message):
    assert read_probe("robot", f"{_FIT}systemd=yes").python == "3.13"
    with pytest.raises(InputError, match=message):
        read_probe("robot", f"{_FIT}systemd=yes\n{change}")


@pytest.mark.parametrize("host", ["-V", "", "my robot", "robot;", "pi@'robot'"])
def test_a_host_that_is_no_host_never_reaches_ssh(host, monkeypatch):
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: pytest.fail("ssh was run"))
    with pytest.raises(InputError, match="is not a host"), connect(host):
        pass


@pytest.mark.parametrize("path", ["/a.mcap", "wearers/../recordings/a.mcap", "logs/../../a.mcap"])
def test_a_pulled_file_stays_in_its_folder(tmp_path, path):
    with pytest.raises(BrainroverError, match="no recording"):
        fetch(None, {"path": path}, tmp_path)
