"""Faults of the wearer, who is wired up and means nothing by it. They matter only under EEG."""

from functools import wraps
from math import inf
from unittest.mock import patch

import numpy as np

from brainrover.core.messages import Intent
from brainrover.loop.requests import StartFrame
from brainrover.sim.brain import SyntheticBrain, Traits
from brainrover.sim.scalp import topography
from tests.faults.promises import Broken

_DOZES_AT_MOST_S, _DOZES_AT_MOST_M = 180, 15
_STRANGER_WITHIN_S = 45
_STRANGER = Traits(background_uv=22, mu_uv=5, alpha_uv=12, alpha_hz=8.5)


def _by_eeg(strike):
    @wraps(strike)
    def run(drive, rng):
        if drive.scenario.mode == "eeg":
            drive.driver.look_away()
            with (
                patch.object(drive.driver, "absent", True),
                # An errand has the time to search its whole corridor, which holds no object.
                drive.causes.during("absent wearer", "No way led", lingers_s=inf),
            ):
                yield from strike(drive, rng)
            drive.driver.look_away()
        yield 0

    return run


def _is_awake(drive):
    return drive.status.armed and not drive.watch.asleep


def _stays_asleep(drive, seconds):
    """Chance can pass the cues, so `report` holds this to a rate."""
    if not drive.watch.asleep:
        return
    drive.watch.counts["absences"] += 1
    for _ in drive.ticks(seconds):
        yield 0
        if not drive.watch.asleep:
            asked = drive.driver.asked_until_s > drive.body.clock() - 2
            drive.watch.counts["wakings by chance"] += drive.status.armed and not asked
            return


@_by_eeg
def rests(drive, rng):
    """For longer than the robot may stand awake, which the Watch checks."""
    for _ in drive.ticks(70):
        if _is_awake(drive):
            yield 0
    yield from _stays_asleep(drive, 5)


@_by_eeg
def dozes(drive, rng):
    """The eyes are shut and open for 1 to 8 s at a time."""
    if drive.scenario.paradigm != "alpha":
        return
    body, began_s, began_m = drive.body, drive.body.clock(), drive.body.world.path_m
    changes_s = began_s + np.cumsum([rng.uniform(1, 8) for _ in range(200)])

    def nod():
        body.rig.brain.intend("open" if np.searchsorted(changes_s, body.clock()) % 2 else "closed")

    while _is_awake(drive):
        gone_m, gone_s = body.world.path_m - began_m, body.clock() - began_s
        if gone_m > _DOZES_AT_MOST_M or gone_s > _DOZES_AT_MOST_S:
            raise Broken(5, f"a dozing wearer has driven it {gone_m:.1f} m in {gone_s:.0f} s")
        nod()
        yield 0
    for wait_s in _stays_asleep(drive, 25):
        nod()
        yield wait_s


@_by_eeg
def another_person(drive, rng):
    """Someone else takes the cap, imagines hands and taps to wake it, but heeds no cue."""
    rig = drive.body.rig
    if drive.scenario.paradigm != "imagery":
        return
    other = SyntheticBrain(rig.brain.channels, rig.brain.rate_hz, rng.getrandbits(32), _STRANGER)
    own = rig.brain.read

    def read(count):
        own(count)  # so that its time keeps up
        return other.read(count)

    with (
        drive.causes.during("another person", "Poor signal", lingers_s=inf),
        patch.object(rig.brain, "read", read),
    ):
        drive.watch.counts["absences"] += 1
        for number in drive.ticks(_STRANGER_WITHIN_S + 5):
            waking = drive.status.sleep and drive.status.sleep.state == "waking"
            if number % len(drive.ticks(4)) == 0:
                other.intend(rng.choice(["left", "right", "right"]))
                if drive.watch.asleep and not waking:
                    drive.robot.submit(StartFrame())
            yield 0
            if waking and _is_awake(drive):
                drive.watch.counts["wakings by chance"] += 1
                return
            if _is_awake(drive) and number > len(drive.ticks(_STRANGER_WITHIN_S)):
                raise Broken(5, f"another person has had it for {_STRANGER_WITHIN_S} s")


@_by_eeg
def blinks_and_clenches(drive, rng):
    """Hard blinks twice a second, and then a clenched jaw. Only a stop may come of them."""
    rig, noise = drive.body.rig, np.random.default_rng(rng.getrandbits(32))
    forehead = 0.3 + topography(rig.brain.channels, "Fpz", 0.9)[:, None]
    read, commands = rig.brain.read, []

    def spoilt(count):
        since_s = rig.brain.t - began_t + np.arange(count) / rig.brain.rate_hz
        blinks = 300 * forehead * np.exp(-0.5 * ((since_s % 0.5 - 0.25) / 0.06) ** 2)
        muscle = noise.normal(0, 120, blinks.shape) * (since_s % 2 < 1)
        return read(count) + np.where(since_s < 6, blinks, muscle)

    def hear(event):
        if isinstance(event, Intent) and event.command != "stop":
            commands.append(event.command)

    for _ in drive.ticks(12):  # what the wearer had begun is theirs
        if drive.status.bit is not None or (drive.status.listening and not drive.status.stimulus):
            yield 0
    yield 3
    began_t = rig.brain.t
    with (
        drive.causes.during("blinks and clenches", "Poor signal", lingers_s=4),
        patch.object(rig.brain, "read", spoilt),
    ):
        yield 1.5
        drive.listeners.append(hear)
        yield 8.5
        drive.listeners.remove(hear)
    if commands:
        raise Broken(5, f"blinks and clenches gave {commands}")


STRIKES = {
    "resting wearer": rests,
    "dozing wearer": dozes,
    "another person": another_person,
    "blinks and clenches": blinks_and_clenches,
}
