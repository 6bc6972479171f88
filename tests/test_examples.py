"""The examples, run as their readers would."""

import json
import os
import runpy
import subprocess
import sys

import pytest

import brainrover_host as br
from tests.needs import DATA, ROOT
from tests.running import BIN, RunningRobot

EXAMPLES = ROOT / "examples"


def test_the_notebook(tmp_path, monkeypatch, capsys):
    """On the public recording if it is here, and otherwise on synthetic signal."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BRAINROVER_DATA", str(DATA))
    cells = json.loads((EXAMPLES / "first_model.ipynb").read_text())["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    (tmp_path / "notebook.py").write_text(code)
    runpy.run_path("notebook.py")
    assert br.load("me.brm").verdict.usable and "csp: " in capsys.readouterr().out


@pytest.mark.realtime
def test_the_client(tmp_path):
    with RunningRobot(tmp_path) as robot:
        printed = subprocess.check_output([sys.executable, EXAMPLES / "client.py", robot.link])
        assert printed.splitlines() == [b"forward: done", b"left: done"]
        assert not robot.call("status")["armed"]


@pytest.mark.slow
@pytest.mark.timeout(1800)
def test_training_and_importing_a_network_with_a_real_converter(tmp_path):
    """TensorFlow is no dependency of brainrover's, so it goes in a folder of its own."""
    install = [BIN / "uv", "pip", "install", "--quiet", "--python", sys.executable]
    subprocess.run([*install, "--target", tmp_path / "tf", "tensorflow"], check=True)
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "tf")}
    for options in ([], ["--int8"]):
        command = [sys.executable, EXAMPLES / "own_network.py", "--out", tmp_path / "m.brm"]
        subprocess.run([*command, *options], env=environment, check=True)
        assert br.evaluate(br.load(tmp_path / "m.brm"), br.synthetic("imagery", 9)).low > 0.5
