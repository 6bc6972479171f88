"""Windows and macOS, as far as a Linux machine can tell."""

import os
import subprocess
import sys

import numpy as np
import pytest

from brainrover.core.errors import InputError
from brainrover.decoding import network
from brainrover.decoding.model import load_model, read_model
from brainrover.decoding.network import Network
from brainrover.storage import atomic
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from brainrover_host.remote import ssh
from tests.needs import ROOT
from tests.running import BIN

WITHOUT_UNIX = """
import builtins, importlib, pkgutil

def guarded(name, globals=None, *more, real=builtins.__import__, **named):
    ours = (globals or {}).get("__name__", "").startswith("brainrover")
    assert not (ours and name in ("fcntl", "grp", "pwd", "resource", "termios", "tty")), (
        f"{globals['__name__']} imports {name}"
    )
    return real(name, globals, *more, **named)

builtins.__import__ = guarded
from brainrover_host.cli import COMMANDS
from brainrover.eeg.sources import BOARDS

for target in (*COMMANDS.values(), "brainrover.commands.trying:", "brainrover.console.server:"):
    importlib.import_module(target.partition(":")[0])
for package in ("sim", "controllers", "paradigms", "navigation", "vision"):
    path = importlib.import_module(f"brainrover.{package}").__path__
    for module in pkgutil.walk_packages(path, f"brainrover.{package}."):
        importlib.import_module(module.name)
for board in BOARDS.values():
    board.load()
"""


@pytest.mark.parametrize("python", ["3.11", "3.13"])
@pytest.mark.parametrize(
    "platform", ["x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-apple-darwin"]
)
def test_every_pinned_library_has_a_wheel(platform, python):
    command = [
        BIN / "uv",
        "pip",
        "compile",
        "pyproject.toml",
        "--extra=host",
        "--only-binary=:all:",
    ]
    command += ["-c", "constraints.txt", "--python-platform", platform, "--python-version", python]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and "pylsl==" in done.stdout, done.stderr


def test_the_laptop_tool_and_the_boards_import_nothing_that_only_unix_has():
    done = subprocess.run([sys.executable, "-c", WITHOUT_UNIX], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("path", [STOCK_ALPHA_MODEL, ROOT / "tests/formats/v1/alpha-paper.brm"])
def test_without_litert_a_network_gives_the_same_answers(path, monkeypatch):
    tflite = read_model(path).tflite
    real = Network(tflite)
    monkeypatch.setattr(network, "_RUNTIMES", network._RUNTIMES[-1:])
    ours, step = Network(tflite), real._output["quantization"][0]
    inputs = np.random.default_rng(0).normal(0.5, 1, (300, *real.input_shape))
    counts = np.array([ours(x) - real(x) for x in inputs]) / step
    assert np.abs(counts).max() <= 5 and np.abs(counts).mean() < 0.5
    assert load_model(path)
    with pytest.raises(ValueError):
        Network(tflite[:100])


def test_a_write_outlasts_a_reader_that_holds_the_file_as_on_windows(tmp_path, monkeypatch):
    refusals, replace = [PermissionError()] * 2, os.replace

    def held(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(os, "replace", held)
    atomic.write_atomic(tmp_path / "active.json", b"new")
    assert (tmp_path / "active.json").read_bytes() == b"new" and not refusals


def test_on_windows_reaching_a_robot_names_the_route(monkeypatch):
    monkeypatch.setattr(ssh.platform, "system", lambda: "Windows")
    monkeypatch.setattr(ssh.shutil, "which", lambda name: None)
    with pytest.raises(InputError, match="WSL"), ssh.connect("robot"):
        pass
