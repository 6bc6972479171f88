import pytest

from brainrover.config import Config
from brainrover.core.clock import ManualClock
from brainrover.doctor import headroom
from brainrover.doctor.workbench import Workbench
from brainrover.hardware.pi import Parts
from brainrover.robot import Robot
from brainrover.sim.live import LiveSim
from brainrover.storage.data_folder import Store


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
