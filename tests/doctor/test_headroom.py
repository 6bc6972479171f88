import pytest

from brainrover.config import Config
from brainrover.core.clock import ManualClock
from brainrover.doctor import checks, headroom
from brainrover.doctor.workbench import Workbench
from brainrover.hardware.pi import Parts
from brainrover.robot import Robot
from brainrover.service.service import Service
from brainrover.sim.live import LiveSim
from brainrover.storage.data_folder import Active, Store
from tests.doctor.test_checks import run_doctor
from tests.needs import ROOT


@pytest.mark.parametrize(
    ("ticks_ms", "verdict", "words"),
    [
        ([4] * 100, "ok", "90% of its time"),
        ([24] * 100, "warn", "only just"),
        ([4] * 95 + [80] * 5, "warn", "80 ms"),
        ([36] * 100, "fail", "does not keep up"),
        ([1] * 99 + [260], "fail", "260 ms"),
        ([90] * 100, "fail", " 0% of its time"),
    ],
)
def test_the_verdict(ticks_ms, verdict, words):
    finding = headroom.judge([ms / 1000 for ms in ticks_ms])
    assert finding.verdict == verdict and words in finding.detail


def test_it_times_the_loop_on_the_move_and_not_the_simulator(tmp_path, monkeypatch):
    clock, moving, tick, step = ManualClock(), [], Robot.tick, LiveSim.step

    def slow_tick(robot):
        tick(robot)
        clock.advance(0.03)
        moving.append(robot.status.motion.moving)

    monkeypatch.setattr(Robot, "tick", slow_tick)
    monkeypatch.setattr(LiveSim, "step", lambda *both: (step(*both), clock.advance(1)))
    bench = Workbench(Config(driving={"controller": "sweep"}), Parts(clock), clock.advance)
    (finding,) = headroom.check_headroom(Store(tmp_path), bench)
    assert finding.verdict == "warn" and "25% of its time" in finding.detail
    assert sum(moving[-250:]) > 50
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["imagery-tangent", "p300-xdawn", "hybrid-tangent"])
def test_doctor_times_the_active_model_and_keeps_its_findings(name, tmp_path, monkeypatch, capsys):
    store, clock, tick, timed = Store(tmp_path), ManualClock(), Service.tick, set()
    model = (ROOT / f"tests/formats/v1/{name}.brm").read_bytes()
    store.activate(Active("Ann", store.add_model("Ann", "m", model)))

    def slow_tick(service):
        tick(service)
        clock.advance(0.05)
        timed.add(service.view.setup.bundle.paradigm)

    bench = Workbench(Config(), Parts(clock), clock.advance)
    monkeypatch.setattr(Service, "tick", slow_tick)
    monkeypatch.setattr("brainrover.commands.doctor._open_bench", lambda *_: bench)
    for table in ("SYSTEM_CHECKS", "PART_CHECKS"):
        monkeypatch.setattr(checks, table, {})
    code, out, _ = run_doctor(monkeypatch, capsys, "--json", "--data", tmp_path)
    assert (code, timed) == (1, {name.partition("-")[0]})
    assert "does not keep up" in out and store.findings_path.read_text() == out.strip()
