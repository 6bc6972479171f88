"""The whole simulated robot in small mazes that are drawn here, driven through the API."""

from brainrover.config import Config
from brainrover.loop.requests import ArmRobot, Command
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.course import Thing, load_course
from brainrover.sim.trial import Trial
from tests.vision.scenes import OBJECTS

# In corridor widths. Each starts at (0, 0) heading along x, and ends in a room.
HALL = [
    [(-0.5, 0.5), (1.5, 0.5), (1.5, 1.5), (4.5, 1.5), (4.5, -1.5), (1.5, -1.5), (1.5, -0.5)],
    [(-0.5, -0.5), (1.5, -0.5)],
]
_ROOM = [(2.5, 0.5), (2.5, 1.5), (5.5, 1.5), (5.5, -1.5), (2.5, -1.5), (2.5, -0.5)]
_BLIND_LEFT = [(-0.5, 0.5), (0.5, 0.5), (0.5, 1.5), (1.5, 1.5), (1.5, 0.5), (2.5, 0.5)]
FORK = [_BLIND_LEFT, _ROOM, [(-0.5, -0.5), (2.5, -0.5)]]
_WAY_OUT_RIGHT = [(-0.5, -0.5), (0.5, -0.5), (0.5, -2.5)], [(1.5, -2.5), (1.5, -0.5), (2.5, -0.5)]
CROSSROADS = [_BLIND_LEFT, _ROOM, *_WAY_OUT_RIGHT]


class Errand:
    def __init__(self, walls=HALL, colours=("blue", "red"), seed=0, width_m=0.5, **tables):
        lines = [[(x * width_m, y * width_m) for x, y in line] for line in walls]
        door_m = (max(x for line in walls for x, _ in line) - 2.5) * width_m
        things = [
            Thing(x_m=door_m + 1.3 * width_m, y_m=0.4 * index - 0.2, rgb=OBJECTS[name])
            for index, name in enumerate(colours)
        ]
        course = load_course("maze").model_copy(
            update={
                "layout": "",
                "start": (0, 0.02, 4),
                "walls": lines,
                "things": tuple(things),
                "goal": (-0.4, -0.25, 0.1, 0.25),
            }
        )
        shared = {"corridor_width_m": width_m, **tables.pop("shared", {})}
        config = course.configure(Config(driving={"controller": "shared"}, shared=shared, **tables))
        self.trial = Trial(course, config, None, SyntheticBrain(("O1",), 200), seed)
        self.trial.wearer.arming = False
        self.rig, self.world = self.trial.rig, self.trial.rig.world
        self.rig.eeg.fault = "silence"  # the API needs no EEG, and the tests are quicker without
        self.states = []
        self.until(lambda: self.status.link.ready)
        self.arm()

    @property
    def status(self):
        return self.trial.status

    @property
    def delivered(self):
        return self.trial.mission.judge(self.status) and not self.world.collisions

    def arm(self):
        self.trial.robot.submit(ArmRobot("commands"))
        self.trial.tick()
        self.trial.mission.judge(self.status)

    def until(self, condition, within_s=200):
        end_s = self.trial.clock() + within_s
        while not condition():
            assert self.trial.clock() < end_s, self.status
            self.trial.tick()
            if self.status.plan.state not in self.states[-1:]:
                self.states.append(self.status.plan.state)

    def wait(self, seconds):
        end_s = self.trial.clock() + seconds
        self.until(lambda: self.trial.clock() >= end_s)

    def say(self, command):
        self.trial.robot.submit(Command(command))
        self.trial.tick()

    def go(self, *commands):
        """Answer each question in turn, and run on to the next one or to the errand's end."""
        for command in (*commands, None):
            self.until(lambda: self.status.plan.waiting or not self.status.armed)
            if command:
                self.say(command)
        return self.status.plan.choices

    def set_off(self, to_x_m=0.2):
        self.go()
        self.say("forward")
        self.until(lambda: self.world.pose.x_m > to_x_m)
