"""One drive: arm, get moving, suffer the faults, stay stopped a while, arm again and go on."""

import logging
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

from brainrover.loop.events import Arming
from brainrover.robot import Robot
from brainrover.runlog import writer
from tests.faults.body import Body
from tests.faults.causes import Causes
from tests.faults.driver import Driver
from tests.faults.promises import Broken, Watch
from tests.faults.scenario import model
from tests.faults.strikes import STRIKES

_ARMS_WITHIN_S = 10.0
_MOVES_WITHIN_S = 16.0  # an alpha code takes 10 s
_LOGGED = {"full disk", "wall clock jump"}  # the run log is a thread, so others go without


@dataclass(frozen=True)
class Outcome:
    seed: int
    violation: str  # "" if every promise was kept
    counts: Counter


class Drive:
    def __init__(self, scenario, stack, say):
        self.scenario, self._stack, self._say = scenario, stack, say
        config, bundle = scenario.config(), model(scenario.paradigm)
        self.body = body = Body(scenario, config, bundle.channels)
        self.causes = Causes(body.clock)
        self.watch = Watch(scenario, body, self.causes)
        self.frozen = False
        self._just_armed = False
        self._scripts = {}  # each with the time at which it goes on
        listeners = [lambda event: self.overhear(event), self.watch.listen, self._listen]
        if _LOGGED.intersection(scenario.strikes):
            self.log = self._open_log(config)
            listeners.append(self.log)
        self.listeners = listeners
        self.robot = Robot(
            config, body.devices, body.loop_clock, bundle, listeners, seed=scenario.seed
        )
        self.driver = Driver(scenario, body, self.robot)
        listeners.append(self.driver.listen)
        self.status = self.robot.status

    def overhear(self, event):
        """The first listener, for a fault to replace."""

    def hear(self, event):
        """A later one."""

    def ticks(self, seconds):
        return range(round(seconds / self.scenario.tick_s))

    def run(self):
        self._start(story := self._story())
        while story in self._scripts:
            self._step()

    def _story(self):
        scenario, rng, driver = self.scenario, self.scenario.random("story"), self.driver
        yield from self._armed_within(_ARMS_WITHIN_S)
        driver.may_arm = False
        if rng.random() < 0.95:
            yield from self._until(self._is_moving, _MOVES_WITHIN_S)
            within_s = {"step": 2, "shared": 6}.get(scenario.way.split()[0], 4)
            if scenario.opening == "post" and scenario.mode == "manual":
                within_s = 1.2  # while the post is slipping out of the beam
            yield rng.uniform(0, within_s)
            yield from self._until(self._is_moving, 1 if scenario.way == "step by alpha" else 3)
        strikes = [
            self._strike(name, after_s=rng.uniform(0, rng.choice([0.2, 2])) if index else 0)
            for index, name in enumerate(scenario.strikes)
        ]
        for strike in strikes:
            self._start(strike)
        if rng.random() < 0.3:  # an impatient driver, who tries to arm in the midst of it
            driver.may_arm = scenario.mode != "eeg" or not scenario.seed % 2
        while any(strike in self._scripts for strike in strikes):
            yield 0
        yield rng.uniform(0.7, 1.5)
        yield from self._armed_within(_ARMS_WITHIN_S)
        yield 2 if scenario.mode == "eeg" else 4

    def _armed_within(self, seconds):
        self.driver.may_arm = True
        yield from self._until(lambda: self.status.armed, seconds)
        if not self.status.armed:
            raise Broken(0, f"it cannot be armed, though all is well: {self.status.reason!r}")

    def _until(self, condition, seconds):
        for _ in self.ticks(seconds):
            if condition():
                return
            yield 0

    def _is_moving(self):
        return any(self.body.rig.twin.duty) or self.body.arm_moved

    def _strike(self, name, after_s):
        yield after_s
        state = "moving" if self._is_moving() else "standing"
        self.watch.counts.update([f"fault: {name}", f"faults while {state}"])
        self._note(f"FAULT: {name}")
        yield from STRIKES[name].run(self, self.scenario.random(name))
        self._note(f"over: {name}")

    def _start(self, script):
        self._scripts[self._stack.enter_context(closing(script))] = 0.0

    def _step(self):
        body, before = self.body, self.status
        body.advance(self.scenario.tick_s)
        if not self.frozen:
            self.robot.tick()
            self.status = self.robot.status
        if self._say and _gist(self.status) != _gist(before):
            self._note(_gist(self.status))
        self.watch.look(None if self.frozen else self.status, self.driver)
        if self._just_armed:
            self._just_armed = False
            self.driver.armed()
        self.driver.step(self.status)
        for script, due_s in list(self._scripts.items()):
            if body.clock() >= due_s - 1e-6:
                wait_s = next(script, None)
                if wait_s is None:
                    del self._scripts[script]
                else:
                    self._scripts[script] = body.clock() + wait_s

    def _listen(self, event):
        self._just_armed |= isinstance(event, Arming) and event.armed
        self.hear(event)

    def _open_log(self, config):
        folder = Path(self._stack.enter_context(tempfile.TemporaryDirectory()))
        self._stack.enter_context(patch.object(writer, "SYNC_S", 0.02))  # a drive is that quick
        log = writer.RunLog(folder, config.logs, self.body.loop_clock, lambda: time.time())
        return self._stack.enter_context(closing(log))

    def _note(self, text):
        if self._say:
            x_m, y_m, heading_rad = self.body.world.pose
            self._say(f"{self.body.clock():6.2f} s  {x_m:.2f} {y_m:.2f} {heading_rad:5.2f}  {text}")


def _gist(status):
    motion = f"{status.motion.speed_m_s:.1f} m/s, {status.motion.turn_rad_s:.0f} rad/s"
    return (
        f"{'armed' if status.armed else 'disarmed'}, {status.plan.state}, {motion}. {status.reason}"
    )


def run_drive(scenario, say=None):
    """It ends at the first violation. `say` is given a line for each thing that happens."""
    violation = ""
    with ExitStack() as stack:
        logging.disable()  # the faults that are injected would fill the screen
        stack.callback(logging.disable, logging.NOTSET)
        drive = Drive(scenario, stack, say)
        try:
            drive.run()
        except Broken as broken:
            violation = f"at {drive.body.clock():.2f} s, {broken}"
    counts = drive.watch.counts
    counts.update({f"drives: {scenario.way}": 1, "seconds": drive.body.clock()})
    counts["metres"] = drive.body.world.path_m
    return Outcome(scenario.seed, violation, counts)
