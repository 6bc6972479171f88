"""The whole loop, with a wearer."""

import json

import pytest

from brainrover.config import Config
from brainrover.core.clock import ManualClock
from brainrover.core.errors import InputError
from brainrover.loop.requests import Calibrate
from brainrover.robot import Robot
from brainrover.sim.behaviour import Act
from brainrover.sim.brain import SyntheticBrain, Traits
from brainrover.sim.geometry import Pose
from brainrover.sim.live import LiveSim
from brainrover.sim.study import Study
from brainrover.sim.trial import Trial
from tests.sim.scenes import course, model


def until(done, tick, seconds):
    for _ in range(round(seconds / 0.05)):
        if done():
            return True
        tick()
    return done()


@pytest.mark.parametrize(
    ("controller", "paradigm"), [("step", "alpha"), ("step", "p300"), ("posture", "imagery")]
)
def test_the_wearer_gets_there_and_the_manual_baseline_sooner(controller, paradigm):
    run = Study(course(), controller, model(paradigm)).run(0)
    assert run.by_eeg.succeeded and run.manual.succeeded and not run.by_eeg.collisions
    assert run.by_eeg.commands >= 2 and run.manual.time_s < run.by_eeg.time_s


def test_a_seed_repeats_its_run():
    study = Study(course(), "step", model("alpha"))
    first, again, other = (study.trial(seed, manual=True).run() for seed in (1, 1, 2))
    assert first == again != other


def test_wanting_is_not_enough_without_a_brain_signal():
    brain = SyntheticBrain(["O1", "O2"], 200, traits=Traits(alpha_gain=1))
    outcome = Trial(course(time_limit_s=40), Config(), model("alpha"), brain).run()
    assert not outcome.succeeded and "time" in outcome.trouble and outcome.path_m < 0.01


FAULTS = {
    **{
        fault: lambda rig, fault=fault: setattr(rig.eeg, "fault", fault)
        for fault in ("silence", "loss", "railing", "mains", "muscle")
    },
    "dead sonar": lambda rig: rig.sonars.dead.add("front"),
    "frozen sonar": lambda rig: rig.sonars.frozen.add("left"),
    "stuck sonar": lambda rig: rig.sonars.lies.update(front=3.0),
    "serial noise": lambda rig: rig.garble_serial(0.5),
    "cable": lambda rig: rig.twin.unplug(),
    "reset": lambda rig: rig.twin.reset(),
    "obstacle": lambda rig: rig.world.add_wall((1.4, 0), (1.4, 3)),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_each_injected_fault_stops_a_long_step(fault):
    hall = course(start=(0.5, 1.5, 0), route=[(9, 1.5)], walls=[])
    brain = SyntheticBrain(["O1", "O2"], 200)
    trial = Trial(hall, Config(step={"forward_m": 3}), model("alpha"), brain)
    world = trial.rig.world
    assert until(lambda: world.speed_m_s > 0.25, trial.tick, 30)
    FAULTS[fault](trial.rig)
    assert until(lambda: world.speed_m_s == 0, trial.tick, 3.5)
    assert world.path_m < 1 and not world.collisions


def test_the_wearer_arms_again_after_a_fault():
    trial = Study(course(), "step", model("alpha")).trial(0)
    trial.wearer.played = Act("rest")
    assert until(lambda: trial.status.armed, trial.tick, 10)
    trial.rig.eeg.fault = "silence"
    assert until(lambda: trial.status.fault, trial.tick, 1)
    trial.rig.eeg.fault = None
    assert until(lambda: trial.status.armed, trial.tick, 10)


class Live:
    def __init__(self):
        self.clock, self.recordings = ManualClock(), []
        self.sim = sim = LiveSim(Config(), self.clock)
        self.robot = Robot(
            *(sim.config, sim.devices, self.clock, model("alpha"), [sim.listen]),
            on_calibrated=lambda paradigm, recording: self.recordings.append(recording),
        )

    def until(self, done, seconds):
        def tick():
            self.clock.advance(0.05)
            self.sim.step(self.robot)
            self.robot.tick()

        return until(done, tick, seconds)


def test_live_the_wearer_waits_to_be_asked_stops_at_the_goal_and_starts_anew():
    live = Live()
    assert not live.until(lambda: live.robot.status.armed, 6)
    live.sim.rig.world.pose = Pose(12, 5.7, 1.5)
    live.sim.arm_robot()
    assert live.until(lambda: live.sim.map()["succeeded"], 40)
    assert live.until(lambda: not live.robot.status.armed, 2)
    assert not live.until(lambda: live.robot.status.armed, 5)
    live.sim.arm_robot()
    assert live.until(lambda: live.sim.map()["pose"][:2] == [4.4, 0.6], 6)
    sent = json.loads(json.dumps(live.sim.map(), allow_nan=False))
    assert sent["trail"][0] == [4.4, 0.6] and {len(wall) for wall in sent["walls"]} == {4}


def test_live_the_wearer_follows_a_calibration():
    live = Live()
    live.until(lambda: False, 2)
    live.robot.submit(Calibrate("alpha", trials=1))
    assert live.until(lambda: live.recordings, 20)
    uv, markers = live.recordings[0].uv, live.recordings[0].markers
    size = {m.label: uv[:, round(m.t * 200) + 200 :][:, :800].std() for m in markers}
    assert size["closed"] > 1.3 * size["open"]


def test_live_the_wearer_can_be_played():
    live = Live()
    live.sim.play("rest")
    live.sim.arm_robot()
    assert not live.until(lambda: live.robot.status.listening, 15)
    live.sim.play("closed")
    assert live.until(lambda: live.robot.status.listening, 6)
    with pytest.raises(InputError, match="closed"):
        live.sim.play("asleep")
