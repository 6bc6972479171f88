"""The six promises of docs/safety.md, held against the simulator's ground truth.

Nothing here uses the gate's code or its numbers. Of the robot it sees what a person would: its
wheels, its sounds and its status.
"""

import re
from collections import Counter
from math import inf, isfinite

from brainrover.core.messages import SIDES, Intent, Sound
from brainrover.loop.events import Arming
from tests.faults import floor

_SKETCH_S = 0.3
_HOLD_S = 0.3
_STANDS_AWAKE_S = 30 + 15  # at a junction, and with a code frame that had just begun
_ROUNDING_S = 1e-6
_GIVING_UP = re.compile("It must start between two walls|Something is in the way")


class Broken(Exception):
    """Promise 0 is that no stop goes unexplained."""

    def __init__(self, promise, what):
        super().__init__(f"promise {promise}: {what}" if promise else f"unexplained: {what}")


class Watch:
    """Give `listen` to the robot. After each step of the world call `look`, which raises Broken."""

    def __init__(self, scenario, body, causes):
        self._scenario, self._body, self._causes = scenario, body, causes
        self._limits, self._world = scenario.limits, body.world
        self.counts = Counter()
        self._events = []
        self._since_s = {}
        self._armed_s = -inf
        self._armed, self._reason, self._fault = False, "", False
        self._relied_on = set()
        self._ordered = False  # by a command, since the robot was last armed or halted
        self._reversed_m = self._ever_reversed_m = self._now_s = 0.0
        self._collisions = 0
        self.asleep = False  # by its sounds

    def listen(self, event):
        if isinstance(event, Intent | Arming | Sound):
            self._events.append(event)

    def look(self, status, driver):
        """`status` is None while the program is frozen."""
        self._now_s, (left, right) = self._body.clock(), self._body.rig.twin.duty
        powered = bool(left or right)
        self._sketch_stops_by_itself(powered)
        self._keeps_to_its_limits()
        self._keeps_clear((left + right) / 2, right - left)
        self._halts_in_time(powered or self._body.arm_moved)
        if status:
            events, self._events = self._events, []
            self._follow(status, events, driver)
            self._disarms_in_time(status)
            self._moves_only_when_told(status, powered, driver)
            self._sleeps(status, powered, events)
            self._explains_itself(status, powered)
            self._armed, self._reason, self._fault = status.armed, status.reason, status.fault

    def _lasts(self, name, condition, seconds):
        if not condition:
            self._since_s.pop(name, None)
            return False
        return self._now_s - self._since_s.setdefault(name, self._now_s) > seconds + _ROUNDING_S

    def _age_s(self, source):
        return self._now_s - self._body.worked_s[source] - _ROUNDING_S

    def _working(self, *sources):
        """Those that the robot is sure to have heard from just now."""
        if self._causes.any_recent("silent sonar", "stuck sonar", "exception", "clock jump"):
            return set()
        return {source for source in sources if self._age_s(source) < 0.15}

    def _sketch_stops_by_itself(self, powered):
        if powered and self._now_s - self._body.frame_s > _SKETCH_S + _ROUNDING_S:
            raise Broken(1, "the motors run 300 ms after the last whole frame")

    def _keeps_to_its_limits(self):
        """With allowances for motors that differ, lag, and catch up with their encoders."""
        world, limits = self._world, self._limits
        step_m = world.speed_m_s * self._scenario.tick_s
        self._reversed_m = max(0.0, self._reversed_m - step_m)
        self._ever_reversed_m -= min(0.0, step_m)
        if self._reversed_m > limits["max_reverse_m"] + 0.05:
            raise Broken(3, f"it reversed {self._reversed_m:.2f} m")
        share = 1.6 if self._causes.any_recent("dead encoder") else 1.15
        for promise, limit, speed, slack in (
            (6, "max_speed_m_s", world.speed_m_s, 0.02),
            (6, "max_turn_rad_s", abs(world.turn_rad_s), 0.25),
            (3, "max_reverse_m_s", -world.speed_m_s, 0.02),
        ):
            if self._lasts(limit, speed > share * limits[limit] + slack, 0.5):
                raise Broken(promise, f"{limit} is {limits[limit]}, and it does {speed:.2f}")

    def _keeps_clear(self, ahead, to_left):
        """`ahead` and `to_left` are in motor duty."""
        world, limits = self._world, self._limits
        toward = {"front": ahead > 0.2, "left": to_left > 0.3, "right": to_left < -0.3}
        for side in SIDES:
            silent = self._age_s(side) > limits["max_age_s"]
            if self._lasts(f"toward {side}", toward[side] and silent, _SKETCH_S):
                raise Broken(3, f"it moves toward its silent {side} sonar")
            margin_m = limits["front_margin_m" if side == "front" else "side_margin_m"]
            near = toward["front"] and not silent and floor.faces(world, side, margin_m - 0.02)
            if self._lasts(f"near {side}", near and not self._is_deceived(), 0.4):
                raise Broken(2, f"it drives on with under {margin_m} m on its {side}")
        if len(world.collisions) > self._collisions:
            self._collisions = len(world.collisions)
            self._judge_touch()

    def _is_deceived(self):
        return self._causes.any_recent("blind sonar", "stuck sonar", "silent sonar")

    def _judge_touch(self):
        if floor.touch_is_behind(self._world):
            self.counts["touches in reverse"] += 1
        elif floor.touch_was_heard(self._world, self._body.echoes):
            raise Broken(2, "it ran into something that its sonars had heard")
        else:
            self.counts["touches that no sonar heard coming"] += 1

    def _halts_in_time(self, moving):
        for cause, age_s in self._causes.lasting():
            if age_s > cause.halt_s:
                self._ordered = False
                if moving:
                    raise Broken(cause.promise, f"it moves {age_s:.2f} s into {cause.name}")

    def _follow(self, status, events, driver):
        just_armed = False
        for event in events:
            if isinstance(event, Arming) and event.armed:
                just_armed = True
                self._take_arming(driver)
            elif isinstance(event, Arming):
                self._take_stop(event, events)
            elif isinstance(event, Intent) and event.command != "stop":
                self._take_command(event.command, just_armed)
        if status.armed != self._armed and not any(isinstance(e, Arming) for e in events):
            raise Broken(4, f"armed became {status.armed}, and nobody was told")
        if self._armed and self._scenario.idle:
            self.counts[f"idle seconds, {self._scenario.paradigm}"] += self._scenario.tick_s

    def _take_arming(self, driver):
        if self._now_s > driver.asked_until_s + _ROUNDING_S:
            raise Broken(4, "it was armed, and nobody asked for that")
        self._ordered, self._armed_s, self._fault = False, self._now_s, False
        needed = ["link", "eeg"] if self._scenario.mode == "eeg" else ["link"]
        if stale := [name for name in needed if self._age_s(name) > self._limits["max_age_s"]]:
            raise Broken(4, f"it was armed with no {stale[0]} data")
        self._relied_on = {*needed, *self._working("eeg")}
        self.counts["armings"] += 1

    def _take_stop(self, stop, events):
        causes = self._causes.explaining(stop.reason)
        if self._causes and self._scenario.controller == "shared" and _GIVING_UP.match(stop.reason):
            self.counts["errands given up after a fault"] += 1
        elif not any(cause.is_fault == stop.fault for cause in causes):
            raise Broken(0, f"it stopped (fault={stop.fault}), saying {stop.reason!r}")
        if (Sound.FAULT if stop.fault else Sound.STOPPED) not in events:
            raise Broken(4, "it stopped without a sound")
        self.counts["stops"] += 1

    def _take_command(self, command, just_armed):
        self._ordered = True
        if self._scenario.mode != "eeg":
            return
        if just_armed:
            raise Broken(4, f"it obeys {command!r}, decoded from before it was armed")
        for cause, age_s in self._causes.lasting():
            if cause.promise == 5 and age_s > cause.halt_s:
                raise Broken(5, f"it obeys {command!r} {age_s:.2f} s into {cause.name}")
        if self._scenario.idle:
            self.counts[f"idle commands, {self._scenario.paradigm}"] += 1

    def _disarms_in_time(self, status):
        if not status.armed:
            return
        self._relied_on |= self._working(*SIDES)
        for source in self._relied_on:
            if self._age_s(source) > self._limits["max_age_s"]:
                raise Broken(2, f"it is armed on {source} data {self._age_s(source):.2f} s old")
        for cause, age_s in self._causes.lasting():
            if age_s > cause.disarm_s and self._armed_s <= cause.since_s:
                raise Broken(cause.promise, f"it is still armed {age_s:.2f} s into {cause.name}")

    def _moves_only_when_told(self, status, powered, driver):
        if self._lasts("disarmed", powered and not status.armed, _SKETCH_S):
            raise Broken(4, "the motors run while it is disarmed")
        self.counts["seconds of the arm moving"] += self._body.arm_moved * self._scenario.tick_s
        if self._body.arm_moved and not (self._armed and self._ordered):
            raise Broken(4, "the arm moves by itself")
        if self._body.sent != (self._now_s, True):
            return
        if not status.armed:
            raise Broken(4, "it tells the motors to run while it is disarmed")
        if self._scenario.mode == "manual":
            if not self._armed_s <= driver.held_s >= self._now_s - _HOLD_S - _ROUNDING_S:
                raise Broken(4, "it moves with no key held")
        elif not self._ordered:
            raise Broken(4, "it sets off by itself")

    def _sleeps(self, status, powered, events):
        commanded = False
        for event in events:
            if event in (Sound.ASLEEP, Sound.AWAKE, Sound.ARMED):
                self.counts["sleeps"] += event == Sound.ASLEEP and not self.asleep
                self.asleep, commanded = event == Sound.ASLEEP, True
            elif isinstance(event, Intent) and event.command != "stop":
                commanded = True
                if self.asleep and not self._causes.any_recent("exception"):
                    raise Broken(5, f"it obeys {event.command!r} in its sleep")
        self.asleep &= status.armed
        if self._lasts("asleep", self.asleep and (powered or self._body.arm_moved), _SKETCH_S):
            raise Broken(5, "it moves in its sleep")
        by_eeg = status.armed and self._scenario.mode == "eeg"
        waits = by_eeg and status.plan.waiting and not (self.asleep or commanded or powered)
        if self._lasts("waits", waits, _STANDS_AWAKE_S):
            raise Broken(5, f"it has stood for {_STANDS_AWAKE_S} s, and is still awake")
        if self.asleep and not by_eeg:
            raise Broken(0, f"it fell asleep in {self._scenario.mode} mode")

    def _explains_itself(self, status, powered):
        reason = status.reason
        stands = status.armed and status.plan.motion.moving and not (powered or reason)
        if self._lasts("stands", stands, 0.6):
            raise Broken(0, f"it stands, while it says {status.plan.state!r}")
        if not status.armed:
            if not reason or (self._fault and not self._armed and reason != self._reason):
                raise Broken(4, f"the reason for the stop was replaced by {reason!r}")
        elif reason and reason != self._reason:
            if not self._is_true(status):
                raise Broken(0, f"it is held, saying {reason!r}")
            self.counts["holds"] += 1

    def _is_true(self, status):
        world, limits, reason = self._world, self._limits, status.reason
        if re.search("in the way|too close|clip", reason):
            # An echo has no bearing, so it may be placed across the beam from what gave it.
            true = world.room_at(*world.pose[:2]) < limits["front_margin_m"] + 0.5
        elif "reversed" in reason:
            true = self._ever_reversed_m > limits["max_reverse_m"] - 0.12
            true |= self.counts["touches in reverse"] > 0  # its wheels have spun against a wall
            true |= self._ever_reversed_m > 0 and any(c.name == "clock jump" for c in self._causes)
        elif "no number" in reason:
            true = not isfinite(status.plan.motion.speed_m_s + status.plan.motion.turn_rad_s)
        else:
            true = f"{self._scenario.unplugged} sonar" in reason
            true |= "sonar" in reason and self._causes.any_recent("clock jump")
        return true or bool(self._causes.explaining(reason))
