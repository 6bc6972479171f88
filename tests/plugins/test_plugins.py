"""Other packages add paradigms, controllers, boards and sensors, with no edit to brainrover."""

import json
import os
import subprocess
import sys

import pytest

from tests.needs import ROOT
from tests.plugins.installing import install_example, install_module
from tests.running import BIN

CALIBRATE = """
import sys
from pathlib import Path
from brainrover.loop.requests import Calibrate, Practise, Presence
from brainrover.service.practising import history
from tests.service.wearing import follow
from tests.service.bench import Bench

folder = Path(sys.argv[1])
folder.mkdir()
(folder / "robot.toml").write_text('[eeg]\\nchannels = ["Fp1", "Fp2"]')
bench = Bench(folder).ready()
bench.sim.play(None)
bench.service.submit(Presence())
bench.ask(Calibrate("blink"))
while bench.status.calibration:
    bench.ask(Presence())
bench.settle()
assert bench.service.view.setup.bundle.paradigm == "blink", bench.service.view.notice
follow(bench, Practise(trials=2))
(session,) = history(bench.store, "default")
assert session["asked"] == 4 and session["hits"] >= 3, session
bench.service.close()
print(bench.store.items("recordings")[0].path)
"""
PARTS = """
from brainrover.config import Config
from brainrover.config.eeg import EegConfig
from brainrover.eeg.sources import BOARDS
from brainrover.hardware.pi import SENSORS
from brainrover.plugins.controller import create_controller

print(create_controller("spin", Config(), "alpha"), BOARDS["tin"](EegConfig(), None), *SENSORS)
"""


def run(site, *command, code=0):
    env = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(site), os.environ.get("PYTHONPATH", "")])
    }
    done = subprocess.run(command, env=env, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == code and "Traceback" not in done.stderr, done.stderr
    return done


def test_the_example_calibrates_trains_practises_decodes_and_drives(tmp_path):
    site, model, tool = tmp_path / "site", tmp_path / "me.brm", BIN / "brainrover"
    install_example(site)
    recording = run(site, sys.executable, "-c", CALIBRATE, tmp_path / "data").stdout.strip()
    report = ("--report", tmp_path / "report.html")
    assert "Good" in run(site, tool, "train", "blink", recording, "--out", model, *report).stdout
    lines = run(site, tool, "decode", model, recording).stdout.splitlines()
    commands = [json.loads(line)["command"] for line in lines]
    assert commands.count("left") >= 6 and commands.count("right") >= 6
    drive = json.loads(run(site, tool, "simulate", "rooms", "--model", model, "--json").stdout)
    assert drive["succeeded"] == 1 and drive["commands"] >= 4

    without = run(tmp_path, tool, "decode", model, recording, code=2)
    assert "install the package brainrover-blink" in without.stderr


@pytest.mark.parametrize(
    ("name", "source"),
    [("odd", "import absent"), ("odd", "PARADIGM = 3"), ("odd", "raise SystemExit"), ("odd", "")],
)
def test_a_broken_plug_in_is_named_and_skipped(tmp_path, name, source):
    install_module(tmp_path, name, "paradigms", source)
    done = run(tmp_path, BIN / "brainrover", "train", "--help")
    assert "odd-package" in done.stderr and "imagery" in done.stdout and "odd" not in done.stdout


def test_a_plug_in_cannot_replace_what_is_built_in(tmp_path):
    install_module(tmp_path, "alpha", "paradigms", "from brainrover.paradigms.p300 import PARADIGM")
    assert "name is taken" in run(tmp_path, BIN / "brainrover", "train", "--help").stderr


def test_controllers_boards_and_sensors_are_found_the_same_way(tmp_path):
    kind = "from brainrover.plugins.controller import ControllerKind as K\n"
    install_module(tmp_path, "spin", "controllers", kind + "CONTROLLER = K(lambda c, p: 'on ' + p)")
    install_module(tmp_path, "tin", "boards", "BOARD = lambda config, clock: config.mains_hz")
    install_module(tmp_path, "whisker", "sensors", "SENSOR = lambda config, clock: None")
    words = run(tmp_path, sys.executable, "-c", PARTS).stdout.split()
    assert words[:3] == ["on", "alpha", "50"] and "whisker" in words
