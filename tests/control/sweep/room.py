"""The whole simulated robot in a small room that is drawn here, driven through the API."""

from brainrover.config import Config
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.course import Thing, load_course
from brainrover.sim.trial import Trial
from tests.control.shared.errands import Errand
from tests.vision.scenes import OBJECTS


def can(x_m, y_m, colour="red"):
    return Thing(x_m=x_m, y_m=y_m, rgb=OBJECTS[colour])


def block(x0_m, y0_m, x1_m, y1_m, **fields):
    return {"corners": [(x0_m, y0_m), (x1_m, y0_m), (x1_m, y1_m), (x0_m, y1_m)], **fields}


class Room(Errand):
    """It starts with its back to the marker, facing along x."""

    def __init__(self, things=(), rough=False, seed=0, sweep=None, **changes):
        home = load_course("home")
        drawn = {
            "layout": "",
            "start": (0.6, 1.5, 0),
            "walls": [[(0, 0), (4.5, 0), (4.5, 3), (0, 3), (0, 0)]],
            "furniture": (),
            "things": things or [can(4.2, 2.7, "blue")],
            "marker": (0, 1.5),
            "goal": (0, 0.95, 1.05, 2.05),
            "rough": rough,
        }
        course = home.model_validate(home.model_dump() | drawn | changes)
        config = course.configure(Config(driving={"controller": "sweep"}, sweep=sweep or {}))
        self.trial = Trial(course, config, None, SyntheticBrain(("O1",), 200), seed)
        self.trial.wearer.arming = False
        self.rig, self.world = self.trial.rig, self.trial.rig.world
        self.rig.eeg.fault, self.rig.devices.arm.slip_share = "silence", 0
        self.states = []
        self.until(lambda: self.status.link.ready)
        self.arm()

    @property
    def state(self):
        return self.status.plan.state

    def drive(self):
        """Straight on, until it stands."""
        self.say("switch")
        self.say("switch")
        self.stand()

    def stand(self):
        self.until(lambda: self.status.plan.waiting)

    def fetch(self):
        """Up to where it has the object and sets out for home."""
        self.drive()
        self.say("switch")
        self.until(lambda: "home" in self.state)
