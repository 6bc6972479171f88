from brainrover.core.messages import Marker
from brainrover.loop.requests import Stop
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.course import load_course
from brainrover.sim.study import Study
from brainrover.sim.trial import Trial
from tests.decoding.hybrid import wearers
from tests.sim.scenes import course, model


def test_the_loop_marks_each_change_of_expectation_and_withdraws_it_on_disarming():
    bundle, events = model("imagery"), []
    config = Study(course(), "posture", bundle).config
    brain = SyntheticBrain(bundle.channels, 200.0, 0)
    trial = Trial(course(), config, bundle, brain, listeners=[events.append])
    while not trial.status.armed and trial.clock() < 60:
        trial.tick()
    trial.wearer.arming = False
    for _ in range(10):
        trial.tick()
    trial.robot.submit(Stop("Enough."))
    trial.tick()
    labels = [e.label for e in events if isinstance(e, Marker) and e.kind == "expect"]
    assert labels == ["expect/nothing", "expect"]


def test_the_hybrid_decoder_is_told_when_the_robot_halts_by_itself():
    bundle, track, events = wearers.model(), load_course("waypoints"), []
    config = Study(track, "hybrid", bundle).config
    brain = SyntheticBrain(bundle.channels, 200.0, 0, wearers.CLEAR)
    trial = Trial(track, config, bundle, brain, listeners=[events.append])
    while trial.status.motion.speed_m_s == 0 and trial.clock() < 60:
        trial.tick()
    events.clear()
    trial.rig.eeg.fault = "railing"
    while trial.status.plan.state != "stopped" and trial.clock() < 70:
        trial.tick()
    trial.tick()
    assert trial.status.armed
    assert "reset" in [event.label for event in events if isinstance(event, Marker)]
