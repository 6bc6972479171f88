"""Installed with no extras and no checkout, the demo runs and the shipped files are there."""

import json
import subprocess
import sys

import pytest

from tests.needs import ROOT, missing, need_tool
from tests.running import BIN, RunningRobot

SHIPPED = """
from brainrover.storage import shipped as r
assert "site-packages" in str(r.MODELS)
assert list(r.ARDUINO.rglob("*.ino")) and list(r.DEPLOY.rglob("*.service"))
"""


def run(*command, cwd, check=True):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0 or not check, done.stderr
    return done


def wheel(folder):
    run(BIN / "uv", "build", "--wheel", "--out-dir", folder, ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


def git_url(folder):
    need_tool("git")
    if not (ROOT / ".git").exists():
        missing("a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_it_works_outside_the_checkout(tmp_path, source):
    bin_ = tmp_path / "venv" / "bin"
    run(BIN / "uv", "venv", "--python", sys.executable, bin_.parent, cwd=tmp_path)
    pinned = ("--constraint", ROOT / "constraints.txt", "--python", bin_ / "python")
    run(BIN / "uv", "pip", "install", *pinned, source(tmp_path), cwd=tmp_path)

    run(bin_ / "python", "-c", SHIPPED, cwd=tmp_path)
    with RunningRobot(tmp_path / "data", bin_) as robot:
        assert robot.call("status")["model"]["paradigm"] == "alpha"
    if source is wheel:  # an install from git builds the same one
        demo = run(bin_ / "brainrover", "demo", "--headless", "--json", cwd=tmp_path)
        result = json.loads(demo.stdout)
        assert result["succeeded"] == result["runs"] > 0 and result["collisions"] == 0
        recording = tmp_path / "some.edf"
        recording.write_bytes(b"0       " + b" " * 248)
        refused = run(bin_ / "brainrover", "inspect", recording, cwd=tmp_path, check=False)
        assert refused.returncode == 2 and "`host` extra" in refused.stderr
