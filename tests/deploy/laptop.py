"""brainrover as a wheel installs it, with no checkout, in any version that a test asks for."""

import hashlib
import io
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from tests.needs import ROOT, missing, need_tool

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"

# No Raspberry Pi OS has Python 3.12, but this machine, which plays the Pi, may.
_MAIN = f"""
from brainrover_host.remote.target import PYTHONS
PYTHONS["this machine"] = "{PYTHON}"
from brainrover_host.cli import main
main()
"""
_NO_TOOLCHAIN = 'def build_sketch(*_):\n    raise InputError("avr-g++ is missing.")\n'
_LIGHT_PIP = """
import pathlib, sys
pathlib.Path(sys.argv[sys.argv.index("--target") + 1], "library.py").touch()
"""


def release(commit, folder):
    """The files of an earlier release, from this checkout's history."""
    archive = subprocess.run([need_tool("git"), "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        missing(f"the commit {commit}, in the git history,")
    subprocess.run(["tar", "-xC", folder], input=archive.stdout, check=True)
    return folder


def install_package(site, version, root=ROOT):
    """Copy the robot's package as a wheel has it, and return its folder."""
    package, skipped = site / "brainrover", shutil.ignore_patterns("__pycache__")
    shutil.copytree(root / "robot/brainrover", package, ignore=skipped)
    for name in ("arduino", "deploy", "models"):
        shutil.copytree(root / name, package / "_data" / name, ignore=skipped)
    (package / "__init__.py").write_text(f'__version__ = "{version}"\n')
    if root != ROOT:
        shutil.copytree(root / "host/brainrover_host", site / "brainrover_host")
    return package


class Laptop:
    """Its lock names pip and one wheel, which lends the robot the libraries of this Python.

    A `light` one has no compiler, and deploys tests/deploy/light_program.py and a dummy pip.
    """

    def __init__(self, folder, path, version="1.0", sketch=1, light=False, fault=None, root=ROOT):
        self.folder = folder
        self.package = install_package(folder / "site", version, root)
        self.env = os.environ | {
            "PATH": path,
            "PYTHONPATH": str(self.package.parent),
            "XDG_CACHE_HOME": str(folder / "cache"),
            "PYTHONDONTWRITEBYTECODE": "",
            "PIP_NO_INDEX": "1",
            "PIP_FIND_LINKS": str(folder / "index"),
        }
        (source,) = self.package.glob("_data/arduino/*/*.ino")
        for path in source.parent.iterdir():
            text = re.sub(r"(?<=SKETCH_VERSION = )\d+", str(sketch), path.read_text())
            path.write_text(text)
        if light:
            shutil.copyfile(Path(__file__).with_name("light_program.py"), self.package / "cli.py")
            self.edit("cli.py", "(?<=FAULT = )None", repr(fault))
            self.edit("hardware/sketch.py", r"\Z", _NO_TOOLCHAIN)
        self._lock(_wheels(light, version if light else "1"), cached=light)

    def edit(self, name, pattern, replacement):
        path = self.package / name
        text, count = re.subn(pattern, replacement, path.read_text(), count=1)
        assert count, f"{name} has no {pattern}"
        path.write_text(text)

    def command(self, *words):
        return [sys.executable, "-c", _MAIN, *map(str, words)]

    def run(self, *words, code=0, stdin=""):
        done = subprocess.run(
            self.command(*words),
            cwd=self.folder,
            env=self.env,
            input=stdin,
            capture_output=True,
            text=True,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == code, done.stdout + done.stderr
        return done

    def _lock(self, wheels, cached):
        lock = "".join(
            f"{'=='.join(name.split('-')[:2])} --hash=sha256:{hashlib.sha256(data).hexdigest()}\n"
            for name, data in wheels.items()
        )
        digest = hashlib.sha256(lock.encode()).hexdigest()[:12]
        for python in {PYTHON, "3.11", "3.13"}:
            (self.package / f"_data/deploy/requirements-{python}.txt").write_text(lock)
            kept = f"cache/brainrover/wheels/python{python}-{digest}"
            folder = self.folder / (kept if cached else "index")
            folder.mkdir(parents=True, exist_ok=True)
            for name, data in wheels.items():
                (folder / name).write_bytes(data)


@cache
def _wheels(light, version):
    if light:
        return dict([_wheel("pip", version, {"pip/__main__.py": _LIGHT_PIP})])
    pip = distribution("pip")
    files = {
        str(file): file.read_binary()
        for file in pip.files
        if file.parts[0] == "pip" and file.suffix != ".pyc"
    }
    lender = {"lender.pth": sysconfig.get_path("purelib")}
    return dict([_wheel("pip", pip.version, files), _wheel("lender", version, lender)])


def _wheel(name, version, files):
    info = {
        "METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "RECORD": "",
    }
    files = files | {f"{name}-{version}.dist-info/{key}": text for key, text in info.items()}
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as wheel:
        for path, data in files.items():
            wheel.writestr(path, data)
    return f"{name}-{version}-py3-none-any.whl", buffer.getvalue()
