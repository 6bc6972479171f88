"""What a test needs from outside Python: real recordings, and system tools."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("BRAINROVER_DATA", ROOT.parent / "shared" / "data"))


def need_data(relative):
    """The path of a real recording. These cannot be shipped, so their absence always skips."""
    path = DATA / relative
    if not path.exists():
        pytest.skip(f"no real recording {relative}; set BRAINROVER_DATA")
    return path


def missing(what):
    """Skip aloud, or fail under CI, where everything should have been installed."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing, and CI must have it")
    pytest.skip(f"{what} is missing")


def need_tool(name):
    """The path of a program."""
    search = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/sbin"])
    return shutil.which(name, path=search) or missing(name)
