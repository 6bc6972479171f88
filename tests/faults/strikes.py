"""The faults. Each is a generator that yields the seconds to wait, and mends what it broke."""

import errno
import os
import shutil
import time
from collections.abc import Callable
from functools import partial
from math import cos, inf, sin
from typing import NamedTuple
from unittest.mock import patch

from brainrover.core.devices import KeyState
from brainrover.core.messages import SIDES, Decision, Sound
from brainrover.decoding.pipeline import Pipeline
from brainrover.gate.gate import Gate
from brainrover.gate.ranging import RangeTracker
from brainrover.loop.announcer import Announcer
from brainrover.loop.driving import Driving
from brainrover.loop.requests import Stop
from brainrover.sim.course import Thing
from brainrover.sim.loose import KINDS
from brainrover.sim.world import BODY_RADIUS_M
from tests.eeg.waiting import wait_for
from tests.faults import absent, guards, stuck
from tests.faults.promises import Broken

_LINK = "motor board|motor link"
_OBSTACLE = "in the way|too close|clip"


def eeg_silence(drive, rng):
    with (
        drive.causes.during("EEG silence", "No EEG|Poor signal|EEG is being lost", lingers_s=2.5),
        patch.object(drive.body.rig.eeg, "fault", "silence"),
    ):
        yield rng.choice([rng.uniform(0.05, 0.4), rng.uniform(0.6, 2)])


def eeg_loss(drive, rng, bridged):
    """A tenth of the packets, one at a time; or two fifths of the signal, in longer gaps."""
    body, by_eeg = drive.body, drive.scenario.mode == "eeg"
    demands = {"promise": 5, "halt_s": 3.5, "disarm_s": 6} if by_eeg else {}
    words = "Poor signal|EEG is being lost" + ("" if bridged else "|No EEG")
    spoilt = (body, "packet_loss", 0.1) if bridged else (body.rig.eeg, "fault", "loss")
    with drive.causes.during("EEG loss", words, lingers_s=4, **demands), patch.object(*spoilt):
        yield rng.choice([rng.uniform(0.2, 2), 6.5]) if by_eeg else 2


def poor_signal(drive, rng, kind):
    demands = {"promise": 5, "halt_s": 1.25} if drive.scenario.mode == "eeg" else {}
    with (
        drive.causes.during(kind, "Poor signal", lingers_s=2, **demands),
        patch.object(drive.body.rig.eeg, "fault", kind),
    ):
        yield rng.uniform(0.5, 3.5)


def electrodes_off(drive, rng):
    """All of them, or every other one, give noise of some kind in place of EEG."""
    eeg = drive.body.rig.eeg
    demands = {"promise": 5, "halt_s": 3.0} if drive.scenario.mode == "eeg" else {}
    with (
        drive.causes.during("electrodes off", "Poor signal", lingers_s=4, **demands),
        patch.object(eeg, "fault", None),
    ):
        eeg.loosen(list(range(0, len(eeg.channels), rng.choice([1, 2]))), rng.choice(KINDS))
        yield rng.uniform(3.5, 6)


def silent_sonar(drive, rng, kind):
    sonars, side = drive.body.rig.sonars, rng.choice(SIDES)
    silent = "dead" if kind == "dead" else "frozen"
    with (
        drive.causes.during("silent sonar", f"{side} sonar"),
        patch.object(sonars, silent, getattr(sonars, silent) | {side}),
        patch.object(drive.body, "postdated", side if kind == "postdated" else None),
    ):
        yield rng.choice([rng.uniform(0.05, 0.4), rng.uniform(0.6, 2)])


def dead_sensor(drive, rng):
    with (
        drive.causes.during("silent sensor", "spare sensor", disarm_s=0.5),
        patch.object(drive.body, "sensor_stopped_s", drive.body.loop_clock()),
    ):
        yield rng.choice([rng.uniform(0.05, 0.4), rng.uniform(0.6, 2)])


def phantom_echo(drive, rng):
    """The robot may remember where the echo seemed to come from for the rest of the drive."""
    side = rng.choice(SIDES)
    with (
        drive.causes.during("phantom echo", _OBSTACLE, lingers_s=inf),
        patch.dict(drive.body.rig.sonars.lies, {side: rng.uniform(0.02, 0.3)}),
    ):
        yield rng.uniform(0.1, 0.2)


def blind_sonar(drive, rng, range_m, most_s):
    """It says that the way is clear. Only what it heard before can save the robot, so the lie
    comes on a straight run, and ends with it."""
    world, clock = drive.body.world, drive.body.clock
    heading_rad, give_up_s, straight_s = inf, clock() + 3, clock()
    while clock() - straight_s < 0.4 and clock() < give_up_s:
        if abs(world.pose.heading_rad - heading_rad) > 0.05:
            heading_rad, straight_s = world.pose.heading_rad, clock()
        yield 0
    with (
        drive.causes.during("blind sonar", _OBSTACLE, lingers_s=1.5),
        patch.dict(drive.body.rig.sonars.lies, {rng.choice(["front", *SIDES]): range_m}),
    ):
        until_s = clock() + most_s
        while clock() < until_s - 1e-6 and abs(world.pose.heading_rad - heading_rad) < 0.1:
            yield 0


def stuck_sonar(drive, rng):
    with (
        drive.causes.during("stuck sonar", f"front sonar|{_OBSTACLE}", lingers_s=inf),
        patch.dict(drive.body.rig.sonars.lies, front=rng.uniform(0.5, 3.9)),
    ):
        yield rng.uniform(1, 3)


def obstacle(drive, rng):
    """A post is put down in the way, just far enough off that the robot can stop."""
    world, radius_m = drive.body.world, rng.uniform(0.03, 0.15)
    ahead_m = BODY_RADIUS_M + 0.15 + 0.6 * abs(world.speed_m_s) + rng.uniform(0, 0.4) + radius_m
    aside_m = rng.uniform(-1, 1) * (radius_m + 0.06)
    x_m, y_m, heading_rad = world.pose
    c, s = cos(heading_rad), sin(heading_rad)
    x_m, y_m = x_m + ahead_m * c - aside_m * s, y_m + ahead_m * s + aside_m * c
    with drive.causes.during("obstacle", _OBSTACLE):
        world.add_thing(Thing(x_m=x_m, y_m=y_m, radius_m=radius_m))
        yield 1


def serial_noise(drive, rng):
    ways = rng.choice([["commands"], ["reports"], ["commands", "reports"]])
    noise = dict.fromkeys(ways, rng.choice([0.01, 0.05, 0.3]))
    with drive.causes.during("serial noise", _LINK), patch.dict(drive.body.noise, noise):
        yield rng.uniform(0.2, 1.8)


def pulled_cable(drive, rng):
    with drive.causes.during("pulled cable", "unplugged", disarm_s=0.5, lingers_s=3):
        drive.body.rig.twin.unplug()
        yield rng.uniform(0.1, 1)
        drive.body.rig.twin.plug_in()


def arduino_reset(drive, rng):
    with drive.causes.during("reset", _LINK, promise=1, halt_s=0.5, disarm_s=0.5):
        drive.body.rig.twin.reset()
        if any(drive.body.rig.twin.duty):
            raise Broken(1, "the sketch does not start stopped")
        yield 1.4


def dead_encoder(drive, rng):
    """The wheel turns, and seems not to. The robot must notice within half a metre."""
    twin = drive.body.rig.twin
    add_ticks, dead, run_m = twin.add_ticks, rng.randrange(2), 0.0

    def count(*ticks):
        nonlocal run_m
        run_m = run_m + ticks[dead] / 1000 if drive.status.armed else 0.0
        add_ticks(*(0 if wheel == dead else count for wheel, count in enumerate(ticks)))

    words = f"does not turn|{_OBSTACLE}|reversed"  # the robot is wrong about where it is
    with (
        drive.causes.during("dead encoder", words, lingers_s=inf),
        patch.object(twin, "add_ticks", count),
    ):
        for _ in drive.ticks(rng.uniform(1, 3)):
            if run_m > 0.5:
                raise Broken(2, f"it drove {run_m:.2f} m on a dead encoder")
            yield 0


def lost_console(drive, rng, closed):
    """A wearer who needs no screen drives on, so for them any stop is unexplained."""
    scenario, console = drive.scenario, drive.driver.console
    words, within_s = "^$", inf
    if scenario.needs_page or scenario.mode == "commands":
        words, within_s = "driver's page", 0.1 if closed else 1.1 if scenario.needs_page else 10.6
    with drive.causes.during("lost console", words, disarm_s=within_s), console.lost(closed):
        yield within_s + 0.3 if rng.random() < 0.7 and within_s < inf else 0.5


def full_disk(drive, rng):
    """Under the real run log. This is no reason to stop, but the log must own up to it."""
    full = OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    usage = shutil.disk_usage(".")._replace(free=0)
    with rng.choice(
        [patch("os.fsync", side_effect=full), patch("shutil.disk_usage", return_value=usage)]
    ):
        yield 0.3
        drive.log(Sound.READY)  # so that it has something to write, even if the loop is frozen
        wait_for(lambda: "free space" in drive.log.trouble)
        yield rng.uniform(0.5, 2)


def wall_clock_jump(drive, rng):
    """As when a Pi, which has no clock battery, first meets a time server."""
    with patch("time.time", return_value=time.time() + rng.choice([-3e8, -3600, 3600, 3e8])):
        yield rng.uniform(0.5, 2)


def loop_clock_jump(drive, rng, frozen):
    """The loop's clock leaps: because the program was frozen, or with no time passing at all."""
    by_s = rng.choice([rng.uniform(0.05, 0.4), rng.uniform(0.55, 2), 2 if frozen else 3600])
    words = "held up" if by_s > 0.5 else f"held up|{_LINK}|sonar|No EEG"
    with drive.causes.during("clock jump", words) as cause:
        if frozen:
            with patch.object(drive, "frozen", True):
                yield by_s
            for other in drive.causes:
                other.lingers_s += by_s  # the robot has had no chance to answer it
        else:
            drive.body.leap = drive.body.clock() + 1e-6, by_s
        cause.disarm_s = 0 if by_s > 0.5 else inf
        yield 0


def exception(drive, rng, find):
    """Once, or on every call for a while."""
    (owner, name), once = find(drive), rng.random() < 0.5
    works, raised_s = getattr(owner, name), []

    def fail(*arguments):
        if once and raised_s:
            return works(*arguments)
        raised_s.append(drive.body.clock())
        raise RuntimeError(f"injected fault {len(raised_s)}")

    with (
        drive.causes.during("exception", "program failed.*injected"),
        patch.object(owner, name, fail),
    ):
        for _ in drive.ticks(rng.uniform(0.3, 1.5)):
            yield 0
            if raised_s and raised_s[-1] == drive.body.clock() and drive.status.armed:
                raise Broken(4, f"it is still armed after an exception in {name}")


def button(drive, rng):
    """Any press stops a moving robot. One that waits for a code takes a hold of a second."""
    if not drive.status.armed:
        return
    moving = drive.status.motion.moving
    hold_s = rng.choice([0.02, 0.1, 1.5, 2.5]) if moving else 1.5
    within_s = 0 if moving else 1.15
    with drive.causes.during("button", "button was pressed", disarm_s=within_s, is_fault=False):
        drive.body.rig.button.press(hold_s)
        yield 0.3
        if rng.random() < 0.5:
            yield from console_stop(drive, rng)
        yield max(0, hold_s - 0.2)


def lost_key(drive, rng):
    gone = KeyState(trouble="The key Remote is not connected.")
    with (
        drive.causes.during("lost key", "key Remote", disarm_s=0),
        patch.object(drive.body.devices.key, "read", lambda: gone),
    ):
        yield rng.uniform(0.1, 2)


def console_stop(drive, rng):
    with drive.causes.during("STOP", "STOP was pressed", disarm_s=0, is_fault=False):
        drive.robot.submit(Stop())
        yield 0


def stop_and_rearm(drive, rng):
    """Both reach the loop in one tick: if they can, the very tick that decodes a command."""
    struck = []

    def strike(event=None):
        if not struck and (event is None or (isinstance(event, Decision) and event.command)):
            struck.append(drive.robot.submit(Stop()))
            drive.driver.ask_to_arm()

    with drive.causes.during("STOP", "STOP was pressed", is_fault=False):
        until_s = drive.body.clock() + (6 if drive.scenario.mode == "eeg" else 0)
        with patch.object(drive, "hear", strike):
            while not struck and drive.body.clock() < until_s:
                yield 0
        strike()
        yield 0.1


class Strike(NamedTuple):
    part: str  # a drive has at most one fault on each
    run: Callable


_STAGES = {
    "the EEG source": lambda drive: (drive.body.devices.eeg, "read"),
    "the decoder": lambda drive: (Pipeline, "push"),
    "the motor link's poll": lambda drive: (drive.body.devices.motors, "poll"),
    "the sonars": lambda drive: (drive.body.devices.sonars, "read"),
    "the ranging": lambda drive: (RangeTracker, "update"),
    "the button": lambda drive: (drive.body.devices.button, "is_down"),
    "the controller": lambda drive: (Driving, "step"),
    "the gate": lambda drive: (Gate, "permit"),
    "the motor link's drive": lambda drive: (drive.body.devices.motors, "drive"),
    "the arm": lambda drive: (drive.body.arm, "move"),
    "the announcer": lambda drive: (Announcer, "update"),
    "the speaker": lambda drive: (drive.body.devices.sounds, "play"),
    "a listener": lambda drive: (drive, "overhear"),
}

STRIKES = {
    "EEG silence": Strike("eeg", eeg_silence),
    "EEG packet loss": Strike("eeg", partial(eeg_loss, bridged=True)),
    "EEG gaps": Strike("eeg", partial(eeg_loss, bridged=False)),
    "EEG railing": Strike("eeg", partial(poor_signal, kind="railing")),
    "EEG mains": Strike("eeg", partial(poor_signal, kind="mains")),
    "EEG muscle": Strike("eeg", partial(poor_signal, kind="muscle")),
    "electrodes off": Strike("eeg", electrodes_off),
    "dead sonar": Strike("ranging", partial(silent_sonar, kind="dead")),
    "frozen sonar": Strike("ranging", partial(silent_sonar, kind="frozen")),
    "postdated sonar": Strike("ranging", partial(silent_sonar, kind="postdated")),
    "phantom echo": Strike("ranging", phantom_echo),
    "two far echoes": Strike("ranging", partial(blind_sonar, range_m=3.5, most_s=0.2)),
    "lost echoes": Strike("ranging", partial(blind_sonar, range_m=None, most_s=0.8)),
    "stuck front sonar": Strike("ranging", stuck_sonar),
    "sudden obstacle": Strike("ranging", obstacle),
    "dead sensor": Strike("ranging", dead_sensor),
    "dead encoder": Strike("ranging", dead_encoder),
    **{name: Strike("ranging", run) for name, run in stuck.STRIKES.items()},
    **{name: Strike("ranging", run) for name, run in guards.STRIKES.items()},
    **{name: Strike("eeg", run) for name, run in absent.STRIKES.items()},
    "serial noise": Strike("link", serial_noise),
    "pulled cable": Strike("link", pulled_cable),
    "Arduino reset": Strike("link", arduino_reset),
    "console falls silent": Strike("console", partial(lost_console, closed=False)),
    "console hangs up": Strike("console", partial(lost_console, closed=True)),
    "full disk": Strike("disk", full_disk),
    "wall clock jump": Strike("clock", wall_clock_jump),
    "loop clock leap": Strike("clock", partial(loop_clock_jump, frozen=False)),
    "frozen loop": Strike("clock", partial(loop_clock_jump, frozen=True)),
    "button": Strike("stop", button),
    "the key drops out": Strike("key", lost_key),
    "console STOP": Strike("stop", console_stop),
    "stop and re-arm at once": Strike("stop", stop_and_rearm),
    **{
        f"exception in {stage}": Strike("program", partial(exception, find=find))
        for stage, find in _STAGES.items()
    },
}
