"""An armed robot on the real loop, whose wearer does only what a test says."""

from brainrover.config import Config
from brainrover.core.messages import Intent
from brainrover.plugins.controller import CONTROLLERS
from brainrover.sim.behaviour import IDLE, Act
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.course import load_course
from brainrover.sim.study import Study
from brainrover.sim.trial import Trial
from tests.sim import scenes


class Scene:
    def __init__(
        self,
        paradigm="alpha",
        controller="sweep",
        seed=0,
        bundle=None,
        traits=None,
        tables=None,
        **sleep,
    ):
        courses, bundle = CONTROLLERS[controller].courses, bundle or scenes.model(paradigm)
        course = load_course("rooms" if "rooms" in courses else courses[0])
        settings = Config(sleep=sleep, **(tables or {}))
        config = Study(course, controller, bundle, config=settings).config
        self.events, brain = [], SyntheticBrain(bundle.channels, 200, seed, traits or course.traits)
        self.trial = Trial(course, config, bundle, brain, seed, listeners=[self.events.append])
        self.trial.sit(17)
        self.rig, self.wearer, self.clock = self.trial.rig, self.trial.wearer, self.trial.clock
        assert self.state == "awake"

    @property
    def status(self):
        return self.trial.status

    @property
    def state(self):
        return self.status.sleep and self.status.sleep.state

    @property
    def commands(self):
        return [event.command for event in self.events if isinstance(event, Intent)]

    def run(self, seconds, state=None):
        if state:
            self.wearer.played = Act(state)
        end_s = self.clock() + seconds
        self.until(lambda: self.clock() >= end_s, seconds + 1)

    def until(self, condition, seconds=60):
        began_s = self.clock()
        while not condition():
            assert self.clock() - began_s < seconds, self.status
            self.trial.tick()
        return self.clock() - began_s

    def ask(self, request):
        future = self.trial.robot.submit(request)
        self.trial.tick()
        return future.result(0)

    def fall_asleep(self):
        self.wearer.played = IDLE
        return self.until(lambda: self.state == "asleep")

    def call(self):
        """Close the eyes until the cues begin."""
        self.run(2, "open")
        self.run(0, "closed")
        self.until(lambda: self.state == "waking", 8)

    def wake(self, seconds=60):
        """By the cues, with no hands."""
        self.wearer.played = None
        taken_s = self.until(lambda: self.state == "awake", seconds)
        self.wearer.played = IDLE
        return taken_s

    def set_off(self):
        self.wearer.played = None
        self.until(lambda: self.status.motion.speed_m_s > 0.1)
