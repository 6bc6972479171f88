"""Every paradigm trains where it was calibrated, in a process of its own."""

import os
import subprocess
import sys
from random import Random

import psutil
import pytest

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker, Sound
from brainrover.loop import requests as ask
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.runlog.recordings import read_recording, write_recording
from brainrover.service.practising import history
from brainrover.service.training import CHILD, Job
from brainrover.sim.brain import synthesize
from brainrover.sim.calibration import synthetic_calibration
from brainrover.storage.data_folder import Active
from brainrover_host.commands.training_run import run_training
from tests.needs import ROOT
from tests.plugins.installing import install_module
from tests.service.wearing import follow, wired_for
from tests.waiting import wait_for

STUCK = """
import time
from dataclasses import replace
from brainrover.paradigms.alpha import PARADIGM as ALPHA

PARADIGM = replace(ALPHA, trainer=__name__)
METHODS = ("wait",)

def train(recordings, method, mains_hz, progress):
    print("a trainer may print")
    progress("Thinking", 1, 4)
    time.sleep(600)
"""
LOOP_ALONE = """
import sys, pathlib
from brainrover.loop.requests import Calibrate
from tests.service.wearing import follow, wired_for

bench = wired_for("p300", pathlib.Path(sys.argv[1]))
follow(bench, Calibrate("p300"))
bench.settle()
assert bench.service.view.setup.bundle.paradigm == "p300"
print(*{name.partition(".")[0] for name in sys.modules})
"""


def job(bench, paradigm="alpha", wearer="default"):
    path = bench.store.new_path("recordings", wearer, "alpha-1")
    write_recording(path, synthetic_calibration("alpha", ("O1", "O2"), 200.0))
    return Job(paradigm, wearer, path, 50)


def install_stuck(site, monkeypatch):
    install_module(site, "stuck", "paradigms", STUCK)
    monkeypatch.setenv("PYTHONPATH", str(site))


def trainers():
    found = psutil.process_iter(["ppid", "cmdline"])
    return [p for p in found if p.info["ppid"] == os.getpid() and CHILD in str(p.info)]


@pytest.fixture
def stuck(bench, tmp_path, monkeypatch):
    """A job whose trainer has come a quarter of the way, and stays there."""
    install_stuck(tmp_path / "site", monkeypatch)
    training = bench.service.background.training
    training.add(job(bench, "stuck"))
    wait_for(lambda: training.status.stage == "Thinking")
    bench.run(0.2)
    return training


@pytest.mark.parametrize("paradigm", PARADIGMS)
def test_each_paradigm_ends_with_a_model_that_its_wearer_can_practise_with(
    tmp_path, monkeypatch, paradigm
):
    monkeypatch.setattr("brainrover.robot.Random", lambda seed: Random(1))  # the order of cues
    bench = wired_for(paradigm, tmp_path)
    follow(bench, ask.Calibrate(paradigm))
    bench.settle()
    view = bench.service.view
    assert view.setup.bundle.paradigm == paradigm and Sound.DONE in bench.heard()
    assert view.notice.good and view.setup.bundle.verdict.summary in view.notice.text

    for exercise in PARADIGMS[paradigm].practice:
        follow(bench, ask.Practise(exercise.name, 2))

    sessions = history(bench.store, "default")
    assert [session["exercise"] for session in sessions] == [
        exercise.name for exercise in PARADIGMS[paradigm].practice
    ]
    assert all(session["hits"] > session["asked"] / 2 for session in sessions), sessions
    assert bench.rig.world.path_m == 0
    bench.service.close()


def test_the_loop_holds_no_trainer_and_gets_the_model_that_a_laptop_makes(tmp_path):
    command = [sys.executable, "-c", LOOP_ALONE, tmp_path]
    loaded = subprocess.check_output(command, cwd=ROOT, text=True).split()
    assert "brainrover" in loaded and not {"brainrover_host", "scipy", "sklearn"} & set(loaded)
    (recording,), (model,) = (list(tmp_path.rglob(f"p300-*.{end}")) for end in ("mcap", "brm"))
    run_training("p300", [read_recording(recording)], tmp_path / "laptop.brm")
    assert model.read_bytes() == (tmp_path / "laptop.brm").read_bytes()


def test_progress_shows_and_cancel_ends_the_process(bench, stuck):
    assert (bench.service.view.training.stage, bench.service.view.training.progress) == (
        "Thinking",
        0.25,
    )
    stuck.cancel()
    bench.settle()
    assert "cancelled" in bench.service.view.notice.text and not trainers()
    assert bench.service.view.training is None and bench.store.active() == Active()
    assert len(bench.store.items("recordings")) == 1
    with pytest.raises(InputError, match="nothing to cancel"):
        stuck.cancel()


def test_arming_ends_the_process_and_the_job_starts_again_after_the_drive(bench, stuck):
    bench.ask(ask.ArmRobot("commands"))
    wait_for(lambda: not trainers())
    bench.run(1)
    assert bench.service.view.training.waiting and not trainers()
    bench.ask(ask.Stop())
    wait_for(trainers)
    assert not stuck.status.waiting


def test_a_trainer_that_is_killed_is_reported_and_the_next_job_runs(bench, stuck):
    stuck.add(job(bench, wearer="Sam"))
    trainers()[0].kill()
    wait_for(lambda: stuck.status is None)
    first, second = (notice.text for notice, *_ in bench.service.background.notices)
    assert "memory" in first and "kept among the models of Sam" in second
    assert bench.store.active() == Active() and len(bench.store.items("models", "Sam")) == 1


def test_the_trainer_does_not_outlive_the_program(bench, tmp_path, monkeypatch):
    install_stuck(tmp_path / "site", monkeypatch)
    command = [sys.executable, "-m", CHILD, "stuck", job(bench).recording, tmp_path / "m", "50"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert b"Thinking" in child.stdout.readline()
        child.stdin.close()
        assert child.wait(30) == 1


GREEDY = """
import numpy, time
from dataclasses import replace
from brainrover.paradigms.alpha import PARADIGM as ALPHA
from brainrover_host.training import alpha

PARADIGM, METHODS = replace(ALPHA, trainer=__name__), alpha.METHODS

def train(recordings, *more):
    if recordings[0].duration_s > 100:
        held = numpy.ones(250_000_000 // 8)
        time.sleep(600)
    return alpha.train(recordings, *more)
"""


@pytest.mark.parametrize(
    ("limit_mb", "words"), [("200", "only the last 60%"), ("10", "more than the 10 MB")]
)
def test_short_of_memory_it_trains_on_the_latest_part_or_says_why_not(
    bench, tmp_path, monkeypatch, limit_mb, words
):
    install_module(tmp_path / "site", "greedy", "paradigms", GREEDY)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    monkeypatch.setenv("BRAINROVER_TRAINING_MB", limit_mb)
    cues = [Marker(3 + 5 * n, ("open", "closed")[n % 2], 5) for n in range(24)]
    long = job(bench, "greedy")
    write_recording(long.recording, synthesize(("O1", "O2"), 200.0, 125, cues))
    bench.service.background.training.add(long)
    bench.settle()
    notice = bench.service.view.notice
    assert words in notice.text and notice.good == (limit_mb == "200")


def test_a_trainers_refusal_reaches_the_wearer(bench):
    bench.service.background.training.add(job(bench, "p300"))
    bench.settle()
    notice = bench.service.view.notice
    assert not notice.good and "No flash is marked" in notice.text


WITH_THE_PIS_LIBRARIES = """
import re, sys
from importlib.metadata import packages_distributions

locked = set(re.findall(r"^([\\w-]+)==", open(sys.argv[1]).read(), re.M)) | {"brainrover"}
for module, packages in packages_distributions().items():
    if not locked & {package.lower().replace("_", "-") for package in packages}:
        sys.modules.setdefault(module, None)
assert sys.modules["mne"] is None

from brainrover.plugins.paradigm import PARADIGMS
from brainrover_host.commands.training_child import load

for name in PARADIGMS:
    load(name)
"""


def test_the_pis_lock_has_all_that_the_trainers_import():
    lock = ROOT / "deploy/requirements-3.11.txt"
    subprocess.run([sys.executable, "-c", WITH_THE_PIS_LIBRARIES, lock], check=True)
