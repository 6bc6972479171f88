"""The whole product over a real sshd: pip, the robot's own program, and avrdude into simavr."""

import json
import urllib.request
from contextlib import closing
from dataclasses import replace

import pytest

from brainrover.decoding.model import load_model, save_model
from brainrover.hardware.sketch import ask_version
from brainrover.runlog.recordings import write_recording
from brainrover.sim.brain import Traits
from brainrover.storage.atomic import write_atomic
from brainrover.storage.bundle import pack
from brainrover.storage.data_folder import Active, Store
from brainrover.storage.hotspot import make_hotspot
from tests.decoding.alpha.wearers import calibrated, calibration
from tests.deploy.bench_pi import BenchPi
from tests.deploy.laptop import Laptop
from tests.deploy.login import free_port
from tests.hil.emulator import LiveUno
from tests.waiting import wait_for

pytestmark = pytest.mark.realtime

AWKWARD = """-rf it's "a" $(touch pwned); [b]é"""


class Robot:
    """A deployed robot, whose Arduino came blank, and the laptop that deployed it."""

    def __init__(self, pi, uno, folders, **first):
        self.pi, self.uno, self._folders, self._port = pi, uno, folders, free_port()
        self.store = Store(pi.data)
        self.store.config_path.write_text(
            f'[console]\nhost = "127.0.0.1"\nport = {self._port}\n[motors]\nport = "{uno.path}"\n'
            f'[eeg]\nradio = "dongle"\nport = "{pi.root}/no-dongle"\n[camera]\nkind = "none"\n'
        )
        self.laptop = self.another_laptop(**first)
        self.deployed = self.run("deploy")

    def another_laptop(self, **options):
        return Laptop(self._folders.mktemp("laptop"), self.pi.login.path, **options)

    def run(self, command, *words, **options):
        return self.laptop.run(command, "robot", *words, **options)

    def api(self, route, body=None):
        headers = {"Authorization": f"Bearer {self.store.token()}"}
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(
            f"http://127.0.0.1:{self._port}/api/{route}", data, headers
        )
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return json.load(response)

    def model(self, name, **changes):
        save_model(replace(calibrated(), **changes), self.laptop.folder / name)
        return self.laptop.folder / name

    def record(self, wearer, name, recording):
        write_recording(path := self.store.new_path("recordings", wearer, name), recording)
        return path


@pytest.fixture(scope="module")
def robot(tmp_path_factory):
    with (
        LiveUno(None, bootloader=True) as uno,
        closing(BenchPi(tmp_path_factory.mktemp("bench"))) as pi,
    ):
        yield Robot(pi, uno, tmp_path_factory)


def test_deploy_flashes_starts_disarmed_and_prints_the_link(robot):
    assert "Flashed sketch 1" in robot.deployed.stderr
    assert robot.deployed.stdout.strip().endswith(f"/#token={robot.store.token()}")
    wait_for(lambda: robot.api("status")["motors"]["ready"])
    assert "running, disarmed" in robot.run("status").stdout
    assert "The console is at" in robot.run("logs").stdout


def test_an_update_and_a_rollback_change_the_sketch_and_keep_the_data(robot):
    robot.run("push", robot.model("kept.brm", settings={**calibrated().settings, "kept": 1}))
    robot.record("Kept", "alpha-kept", calibration())
    files = [robot.store.config_path, *robot.pi.data.glob("wearers/*/*/*")]
    before = [path.read_bytes() for path in files], robot.store.token()
    done = robot.another_laptop(version="2.0", sketch=2).run("deploy", "robot")
    assert "Flashed sketch 2" in done.stderr
    assert robot.api("status")["version"] == "2.0"
    robot.run("rollback")
    live = robot.api("status")
    assert (live["version"], live["model"]["name"]) == ("1.0", "kept.brm")
    assert ([path.read_bytes() for path in files], robot.store.token()) == before
    robot.pi.systemctl("stop")
    try:
        assert ask_version(robot.uno.path, wait_s=60) == 1
        assert "does not answer" in robot.run("status", code=1).stdout
    finally:
        robot.pi.systemctl("start")


def test_a_pushed_model_goes_live_and_the_one_before_can_come_back(robot):
    before = robot.store.active()
    name = robot.model(f"{AWKWARD}.brm").name
    for _ in range(2):
        assert f"now uses {name}" in robot.run("push", f"--wearer={AWKWARD}", "--", name).stdout
    live = robot.api("status")
    assert (live["wearer"], live["model"]["name"]) == (AWKWARD, name)
    robot.run("rollback", "--model")
    assert robot.store.active() == before
    assert not list(robot.pi.root.parent.rglob("pwned"))


def test_a_model_that_is_unfit_or_cut_short_is_refused_by_the_robot(robot):
    before = robot.store.active(), robot.store.items("models")
    elsewhere = robot.model("motor.brm", channels=("C3", "C4"))
    assert "has no channel C3, C4" in robot.run("push", elsewhere, code=2).stderr
    bundle = load_model(path := robot.model("other.brm"))
    write_atomic(
        path, pack(replace(bundle, arrays={**bundle.arrays, "test_p": 1 - bundle.arrays["test_p"]}))
    )
    assert "other.brm gives other answers" in robot.run("push", path, code=2).stderr
    (robot.pi.root / "stdin-limit").write_text("1000")
    try:
        assert "did not arrive whole" in robot.run("push", robot.model("cut.brm"), code=1).stderr
    finally:
        (robot.pi.root / "stdin-limit").unlink()
    assert (robot.store.active(), robot.store.items("models")) == before


def test_pull_copies_each_file_once_and_overwrites_nothing(robot, tmp_path):
    original = robot.record(AWKWARD, AWKWARD, calibration())
    pull = ("pull", f"--wearer={AWKWARD}", f"--out={tmp_path}")
    robot.run(*pull)
    (copy,) = tmp_path.glob("*/*.mcap")
    assert copy.read_bytes() == original.read_bytes()
    assert "1 were here already" in robot.run(*pull).stderr
    copy.write_text("mine")
    robot.run(*pull, "--runs=1")
    assert sorted(p.read_bytes() for p in copy.parent.iterdir()) == [b"mine", original.read_bytes()]
    assert len(list(tmp_path.glob("runs/run-*.mcap"))) == 1
    assert "knows no 'Nobody'" in robot.run("pull", "--wearer=Nobody", code=2).stderr


def test_retrain_pushes_only_a_good_model_of_the_newest_calibration(robot):
    robot.record("Ann", "alpha-first", calibration(seed=1))
    robot.record("Ann", "alpha-good", calibration())
    robot.run("retrain", "--wearer=Ann")
    assert robot.store.active() == Active("Ann", "alpha-good.brm")
    robot.record("Ann", "alpha-flat", calibration(traits=Traits(alpha_gain=1)))
    robot.run("retrain", code=3)
    assert robot.store.active() == Active("Ann", "alpha-good.brm")


@pytest.mark.slow
def test_new_wiring_or_an_edited_header_is_flashed_and_a_rollback_never_undoes_it(robot):
    def sketch():
        wait_for(lambda: robot.api("status")["motors"]["ready"])
        return robot.api("status")["motors"]["sketch"]

    before, settings = sketch(), robot.laptop.folder / "mine.toml"
    settings.write_text("motors.left_in1_pin = 9\n")
    assert "both D9" in robot.run("deploy", f"--settings={settings}", code=2).stderr
    edited = robot.another_laptop()
    edited.edit("_data/arduino/brainrover_motors/pins.h", "IN1 = 4", "IN1 = 8")
    assert "Flashed sketch 1" in edited.run("deploy", "robot").stderr
    assert sketch() != before
    refused = robot.run("rollback", code=2).stderr
    assert "motors.left_in1_pin is D8" in refused
    assert "edited pins.h" in robot.run("deploy", code=2).stderr
    settings.write_text('motors.driver = "drv8833"\n')
    assert "wired for drv8833" in robot.run("deploy", f"--settings={settings}").stderr
    assert sketch() == before and robot.uno.path in robot.store.config_path.read_text()


def test_a_backup_restores_what_was_lost_and_keeps_what_has_changed(robot):
    lost = robot.record(AWKWARD, "alpha-lost", calibration())
    changed = robot.record(AWKWARD, "alpha-changed", calibration())
    before = lost.read_bytes(), lost.stat().st_mtime_ns
    robot.run("backup", "--out=b.zip")
    assert "overwrites nothing" in robot.run("backup", "--out=b.zip", code=2).stderr
    lost.unlink()
    changed.write_bytes(b"newer")
    said = robot.run("restore", "b.zip").stdout
    assert "Files restored: 1." in said and changed.name in said
    assert (lost.read_bytes(), lost.stat().st_mtime_ns) == before
    assert changed.read_bytes() == b"newer"
    robot.run("restore", "b.zip", "--overwrite")
    assert changed.read_bytes() == before[0]


def test_a_diagnosis_tells_how_the_robot_is_and_holds_no_secret(robot):
    robot.run("push", robot.model("zebedee-best.brm"), "--wearer=Zebedee O'Quill")
    robot.record(AWKWARD, "alpha-private", calibration())
    secrets = [robot.store.token(), *make_hotspot(robot.store), "Zebedee O'Quill", AWKWARD]
    with (robot.pi.root / "journal").open("a") as journal:
        journal.writelines(f"It slipped out: {secret} it was.\n" for secret in secrets)
    doctor = f"brainrover-robot doctor --sim --data {robot.store.folder}"
    assert robot.pi.login.ssh(doctor).returncode == 0
    assert robot.run("diagnose", "--out=d.txt").stdout == "d.txt\n"
    report = (robot.laptop.folder / "d.txt").read_text()
    assert report.count("It slipped out: *** it was.") == len(secrets)
    assert [word for word in (*secrets, "zebedee") if word.lower() in report.lower()] == []
    for fact in ("camera.kind = none", "armed: False", "ok    front sonar", "The console is at"):
        assert fact in report
    assert "cannot be read" not in report and len(report) < 30_000
    assert "overwrites nothing" in robot.run("diagnose", "--out=d.txt", code=2).stderr
