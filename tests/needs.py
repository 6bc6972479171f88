"""What a test needs from outside Python: real recordings, and system tools."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("BRAINROVER_DATA") or ROOT.parent / "shared" / "data").absolute()


def need_data(relative):
    """The path of a real recording. They cannot be shipped, so with no folder of them it skips."""
    if (path := DATA / relative).exists():
        return path
    if os.environ.get("BRAINROVER_DATA") or DATA.exists():
        pytest.fail(f"{DATA} has no {relative}. Add it, or test with no folder of recordings.")
    pytest.skip(f"no real recording {relative}; set BRAINROVER_DATA")


def missing(what):
    """Skip aloud, or fail under CI, where everything should have been installed."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing, and CI must have it")
    pytest.skip(f"{what} is missing")


def need_tool(name):
    """The path of a program."""
    search = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/sbin"])
    return shutil.which(name, path=search) or missing(name)
