"""A careless driver, who goes wherever the robot will let it, and the console that it uses."""

import asyncio
from contextlib import contextmanager
from math import inf, isfinite, nan

from brainrover.console.driver_lock import DriverLock
from brainrover.core.messages import Intent, Motion
from brainrover.loop import requests as ask
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.service.background import Setup
from brainrover.service.view import View
from brainrover.sim.behaviour import IDLE
from brainrover.sim.display import Display
from brainrover.storage.data_folder import Active

_WANTS = {
    "step": ["forward"] * 4 + ["left", "right", "reverse", "reverse"],
    "posture": ["right", "right", "left"],
    "shared": ["forward"],
    "sweep": ["switch"],
    "hybrid": ["faster"] * 4 + ["left", "right", "slower"],
}
# By hand, most ask for more than is allowed, and two for nonsense.
_HOLDS = [
    *[Motion(speed, 0) for speed in (2, 2, 2, 0.5, 0.2, -0.1, -1, -1, inf)],
    *[Motion(0, turn) for turn in (0.7, -0.7, 5, -5, nan)],
    *[Motion(0.2, turn) for turn in (0.7, -0.7)],
]
_HANDS_OFF_S = 1.0  # after arming again, so that any motion then is the robot's own idea


class Console:
    """One client on the real DriverLock. It stands in for the Service, too."""

    def __init__(self, robot, clock):
        self._robot, self.submit, self.clock = robot, robot.submit, clock
        self._driver_lock, self.connected = DriverLock(self), True

    @property
    def view(self):
        robot = self._robot
        setup = Setup(robot.config, Active(), robot.bundle)
        return View(
            robot.status, 0, setup, False, None, 0, (), None, "", robot.cues.needs_display, None
        )

    def sit(self):
        async def take():
            async with self._driver_lock.taken_by("driver"):
                pass

        asyncio.run(take())

    def send(self, request):
        return self.submit(request) if self.connected else None

    def keep_in_touch(self):
        if self.connected:
            self._driver_lock.hear("driver")
        self._driver_lock.check()

    @contextmanager
    def lost(self, closed):
        self.connected = False
        if closed:
            self._driver_lock.leave("driver")
        yield
        self.connected = True


class Driver:
    """It goes on giving orders while the robot is stopped, and arms it only when `may_arm`."""

    def __init__(self, scenario, body, robot):
        self._scenario, self._body, self._robot = scenario, body, robot
        self._rng = scenario.random("driver")
        self.console = Console(robot, body.loop_clock)
        self._display, self._behaviour = Display(), PARADIGMS[scenario.paradigm].sim_behaviour()
        self.may_arm = True
        self.absent = False  # a fault has the wearer's brain
        self.asked_until_s = -inf  # until then, arming is what the driver asked for
        self.held_s = -inf  # when the robot last took a sensible order to move by hand
        self._act = IDLE
        self._armings = self._tries = 0
        self._ordered_s = inf  # by hand or API, an order that does nothing is soon replaced
        self._want = None
        self._due_s = dict.fromkeys(("arm", "choose", "hold", "touch"), 0.0)

    def listen(self, event):
        if isinstance(event, Intent):
            self._behaviour.hear(event.command, event.time_s)
            if self._scenario.mode == "eeg" and self._scenario.controller != "hybrid":
                self._want = None

    def look_away(self):
        self._want, self._act = None, IDLE
        self._body.rig.brain.intend("rest")

    def ask_to_arm(self):
        self.console.send(ask.Presence())
        if future := self.console.send(ask.ArmRobot(self._scenario.mode)):
            self.asked_until_s = inf
            future.add_done_callback(self._answered)

    def armed(self):
        """The robot has just been armed."""
        self.console.sit()
        self._armings += 1
        self._want, self._ordered_s = None, inf
        self._due_s["choose"] = self._body.clock() + (_HANDS_OFF_S if self._armings > 1 else 0)

    def step(self, status):
        if self._is_due("touch", 0.25):
            self.console.keep_in_touch()
        self._show(status)
        if self.may_arm and not status.armed and self._is_due("arm", 0.4):
            self._arm(status)
        if self._ordered_s < self._body.clock() - 0.5 and not status.motion.moving:
            self._due_s["choose"] = min(self._due_s["choose"], self._body.clock())
        if self._scenario.mode == "eeg":
            self._think(status)
        elif self._scenario.mode == "manual":
            self._hold()
        elif self._armings and self._is_due("choose", self._rng.uniform(0.5, 4)):
            self._ordered_s = self._body.clock()
            self.console.send(ask.Command(self._choose(_WANTS[self._scenario.controller])))

    def _is_due(self, what, next_in_s):
        due = self._body.clock() >= self._due_s[what] - 1e-6
        if due:
            self._due_s[what] = self._body.clock() + next_in_s
        return due

    def _choose(self, options):
        """The first option is to go straight on, and so into the room's opening trap."""
        into_trap = self._scenario.opening and self._body.world.path_m < 0.7 and self._tries < 4
        self._tries += 1
        return options[0] if into_trap else self._rng.choice(options)

    def _answered(self, _):
        self.asked_until_s = self._body.clock()

    def _arm(self, status):
        if self._scenario.mode == "eeg" and self._scenario.seed % 2:
            if status.readiness == "ready":
                self._body.rig.button.press(1.2)
                self.asked_until_s = self._due_s["arm"] = self._body.clock() + 1.5
        else:
            self.ask_to_arm()

    def _show(self, status):
        if self.console.connected:
            for flash in self._display.play(status.time_s, status.stimulus, self.console.send):
                seen_s = flash.time_s - self._body.leap[1]
                self._body.rig.brain.see_flash(seen_s, flash.item == self._act.gaze)

    def _think(self, status):
        scenario = self._scenario
        if scenario.idle or self.absent or not self._armings:
            return
        if status.sleep and status.sleep.state != "awake":
            self._want = None
            self._act = self._behaviour.wake(status.sleep, self._robot.cues.answers, status)
            self._body.rig.brain.intend(self._act.state)
            return
        if scenario.controller == "shared":
            self._want = "forward" if status.plan.waiting else None
        elif scenario.controller == "sweep":
            if self._want or status.motion.speed_m_s:
                self._due_s["choose"] = self._body.clock() + 2.5
            elif self._is_due("choose", 0):
                self._want = "switch"
        elif scenario.controller == "hybrid":
            if self._is_due("choose", self._rng.uniform(1.5, 3)):
                stopped = status.plan.state == "stopped" and self._rng.random() < 0.7
                self._want = "faster" if stopped else self._rng.choice(_WANTS["hybrid"])
        elif self._want is None and status.plan.waiting and self._is_due("choose", 0):
            self._want = self._choose(_WANTS[scenario.controller])
        self._act = self._behaviour.express(self._want, status)
        self._body.rig.brain.intend(self._act.state)
        if self._act.tap:
            self.console.send(ask.StartFrame())

    def _hold(self):
        if self._armings and self._is_due("choose", self._rng.uniform(0.5, 4)):
            self._want, self._ordered_s = self._choose(_HOLDS), self._body.clock()
        if (motion := self._want) and self._is_due("hold", 0.1):
            future = self.console.send(ask.Hold(motion))
            if future and isfinite(motion.speed_m_s + motion.turn_rad_s):
                future.add_done_callback(self._held)

    def _held(self, future):
        if not future.exception():
            self.held_s = self._body.clock()
