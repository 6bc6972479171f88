"""The simulated wearer, who acts on the robot only through a brain signal and the button."""

from math import inf

from brainrover.core.messages import Intent, Marker
from brainrover.loop.events import Event
from brainrover.loop.gestures import HOLD_S
from brainrover.loop.requests import ArmRobot, Command
from brainrover.loop.status import Status
from brainrover.plugins.controller import controller_name
from brainrover.plugins.paradigm import find_paradigm, paradigm_name
from brainrover.robot import Robot
from brainrover.sim.behaviour import IDLE, Act, Behaviour
from brainrover.sim.brain import states, watching
from brainrover.sim.display import Display
from brainrover.sim.missions import Mission
from brainrover.sim.strategy import Strategy, create_strategy

_ARM_EVERY_S = 4.0
_FLASHES = ("flash", "target", "nontarget")


class Wearer:
    """Give `listen` to the robot as a listener, and call `step` after each of its ticks.

    Left alone it follows calibration prompts, and drives the mission whenever the robot is armed.
    """

    _NEEDS_MODEL = True  # of a paradigm that suits the course and the controller

    def __init__(self, mission: Mission, display: Display | None = None) -> None:
        """With no `display`, the wearer sees the flashes that a real page reports to the robot."""
        self.mission = mission
        self.played: Act | None = None  # if set, the wearer does this and nothing else
        self.arming = False  # if set, the wearer holds the button whenever the robot is disarmed
        self.act = IDLE
        self.want: str | None = None
        self.presses = 0  # of the button
        self.wakings_s: list[float] = []  # how long each waking of the robot took
        self._rig, self._display = mission.rig, display
        self._driving: tuple[Robot, Mission] | None = None
        self._strategy: Strategy | None = None
        self._behaviour = Behaviour()
        self._held_s = -inf
        self._asleep_s: float | None = None  # since when the wearer has been waking the robot

    def listen(self, event: Event) -> None:
        if isinstance(event, Intent):
            self._behaviour.hear(event.command, event.time_s)
        elif isinstance(event, Marker) and not self._display and event.kind in _FLASHES:
            t = event.t + self._rig.eeg.dropped_s
            self._rig.brain.see_flash(t, event.item == self.act.gaze)

    def step(self, robot: Robot, status: Status) -> None:
        rig = self._rig
        if self._driving != (robot, self.mission):
            self._learn(robot)
        self.want = None
        self.act = self.played or self._decide(robot, status)
        hz = status.stimulus.hz.get(self.act.gaze or "") if status.stimulus else None
        rig.brain.intend(watching(hz) if hz and self.act.state == "rest" else self.act.state)
        if self.act.tap:
            self._press()
        if self._display:
            for flash in self._display.play(status.time_s, status.stimulus, robot.submit):
                rig.brain.see_flash(flash.time_s - rig.eeg.started_s, flash.item == self.act.gaze)
        ready = self.arming and not status.armed and status.readiness == "ready"
        if ready and status.time_s - self._held_s >= _ARM_EVERY_S:
            self._held_s = status.time_s
            self._arm(robot)

    def stop(self) -> None:
        """Hold the button: a mere tap might start a code frame."""
        self._press(HOLD_S + 0.3)

    def _press(self, hold_s: float = 0.1) -> None:
        self.presses += 1
        self._rig.button.press(hold_s)

    def _learn(self, robot: Robot) -> None:
        self._driving = robot, self.mission
        paradigm = robot.bundle.paradigm if robot.bundle else None
        controller = controller_name(robot.config, paradigm_name(robot.bundle))
        paradigms = self._rig.world.course.drivers.get(controller, ())
        known = paradigm in paradigms or (paradigms and not self._NEEDS_MODEL)
        self._strategy = create_strategy(controller, self.mission) if known else None
        self._behaviour = find_paradigm(paradigm).sim_behaviour() if paradigm else Behaviour()
        self._behaviour.hands_free = getattr(self._strategy, "hands_free", False)

    def _decide(self, robot: Robot, status: Status) -> Act:
        if calibration := status.calibration:
            return Act(
                calibration.cue if calibration.cue in states() else "rest", calibration.target
            )
        if self._strategy and status.sleep and status.sleep.state != "awake":
            self._asleep_s = status.time_s if self._asleep_s is None else self._asleep_s
            return self._behaviour.wake(status.sleep, robot.cues.answers, status)
        if self._asleep_s is not None and status.armed:
            self.wakings_s.append(status.time_s - self._asleep_s)
        self._asleep_s = None
        if not (self._strategy and status.armed and status.mode == "eeg"):
            return IDLE
        self.want = self._strategy.want(status, self._behaviour.delay_s)
        return self._behaviour.express(self.want, status)

    def _arm(self, robot: Robot) -> None:
        self._press(HOLD_S + 0.3)


class ManualWearer(Wearer):
    """The baseline: the same strategy, whose every want is at once a perfect command."""

    _NEEDS_MODEL = False

    def _decide(self, robot: Robot, status: Status) -> Act:
        if self._strategy and status.armed and (want := self._strategy.want(status, 0.0)):
            robot.submit(Command(want))
        return IDLE

    def _arm(self, robot: Robot) -> None:
        robot.submit(ArmRobot("commands"))
