"""Faults for a robot with bumpers, cliff sensors and a measured battery."""

from cmath import rect
from unittest.mock import patch

from brainrover.hardware.wiring import GUARDS
from tests.faults.promises import Broken

SETTINGS = {
    "bumpers": {"left_pin": "D8", "right_pin": "D12"},
    "cliff": {"left_pin": "A1", "right_pin": "A2"},
    "battery": {"pin": "A0"},
}
_STOPPED_BY = "stopped by the"


def cut_wire(drive, rng):
    """The same to the Arduino as a bump. From the next step on, no wheel may turn forward."""
    rig, name = drive.body.rig, rng.choice(list(GUARDS))
    with (
        drive.causes.during("cut guard wire", f"{_STOPPED_BY}.* {name}"),
        patch.object(rig.guards, "cut", {name}),
    ):
        for _ in drive.ticks(rng.choice([rng.uniform(0.05, 0.2), rng.uniform(1, 2)])):
            yield 0
            if max(rig.twin.duty) > 0:
                raise Broken(2, f"a wheel turns forward with the {name}'s wire cut")


def drop(drive, rng):
    """The floor ends a little way ahead, at a slant. Only a wheel going backward may go over."""
    rig, world = drive.body.rig, drive.body.world
    way = rect(1, world.pose.heading_rad + rng.uniform(-1, 1))
    edge = complex(*world.pose[:2]) + rng.uniform(0.14, 0.3) * way
    corners = [edge + way * corner for corner in (-9j, 9j, 9 + 9j, 9 - 9j)]
    with (
        drive.causes.during("drop", f"{_STOPPED_BY}.* cliff sensor"),
        patch.object(rig.guards, "drops", [[(at.real, at.imag) for at in corners]]),
    ):
        for _ in drive.ticks(3):
            yield 0
            if rig.guards.fallen and world.speed_m_s > 0:
                raise Broken(2, f"it drove its {rig.guards.fallen} wheel over an edge")
            drive.watch.counts["steps at an edge"] += bool(drive.status.link.guards)


def flat_battery(drive, rng):
    with (
        drive.causes.during("flat battery", "battery is flat", disarm_s=4, lingers_s=4),
        patch.object(drive.body.rig.guards, "battery_v", rng.choice([0, 5.5, 6])),
    ):
        yield rng.choice([rng.uniform(0.05, 0.3), 4.5])


STRIKES = {"cut guard wire": cut_wire, "drop": drop, "flat battery": flat_battery}
