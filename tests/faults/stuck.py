"""Faults of the body: the wheels are driven and it goes nowhere; or it must not go, and does."""

from contextlib import ExitStack
from functools import partial
from math import inf
from unittest.mock import patch

from brainrover.core.messages import SIDES, Echo, Ping
from tests.faults.promises import Broken

_WORDS = "does not seem to move|shows that it is moving|does not turn"
# What it remembers of obstacles and of reversing is misplaced by the travel that never was.
_MISPLACED = "in the way|too close|clip|reversed"
_WITHIN_S, _FAR_ENOUGH_M = 3.0, 0.6
_CEILING_M = 2.3


def held_fast(drive, rng, hears, sees, wheels_turn=True):
    """`hears` gives the range, or None, of each sonar that no longer hears the room."""
    body, scenario = drive.body, drive.scenario
    rig, ping = body.rig, body.rig.sonars._ping

    def ping_there(side, now_s):
        if side not in hears or side in rig.sonars.dead:
            return ping(side, now_s)
        if hears[side] is None:
            return Ping(Echo.NONE, None, now_s)
        return Ping(Echo.HEARD, hears[side] * rng.gauss(1, 0.005), now_s)

    with ExitStack() as struck:
        struck.enter_context(drive.causes.during("held fast", _WORDS, lingers_s=3))
        struck.enter_context(drive.causes.during("blind sonar", _MISPLACED, lingers_s=inf))
        struck.enter_context(patch.object(body.world, "stuck", True))
        struck.enter_context(patch.object(rig.sonars, "_ping", ping_there))
        struck.enter_context(patch.object(rig.camera, "working", sees))
        if not wheels_turn:
            struck.enter_context(patch.object(rig.twin, "add_ticks", lambda *ticks: None))
        ahead_s = ahead_m = unseen_m = stood_s = 0.0
        for _ in drive.ticks(rng.uniform(4, 12)):
            yield 0
            status = drive.status
            step_m = max(0.0, status.motion.speed_m_s) * scenario.tick_s * (not drive.frozen)
            stood_s = 0.0 if status.motion.moving else stood_s + scenario.tick_s
            if stood_s > 1.5 or not status.armed:
                ahead_s = ahead_m = unseen_m = 0.0
            ahead_s, ahead_m = ahead_s + scenario.tick_s * bool(step_m), ahead_m + step_m
            unseen_m += step_m * (not scenario.encoders and scenario.mode != "manual")
            has_witness = sees or hears.get("front") is not None
            if has_witness and ahead_s > _WITHIN_S and ahead_m > _FAR_ENOUGH_M:
                raise Broken(2, f"it has driven for {ahead_s:.1f} s, and gone nowhere")
            if unseen_m > scenario.limits["max_unconfirmed_m"] + 0.3:
                raise Broken(3, f"it drove {unseen_m:.1f} m with no sign that it moves")


def silent_side_sonar(drive, rng):
    """It dies, which is a fault, and the driver arms the robot again all the same."""
    sonars, side = drive.body.rig.sonars, rng.choice(SIDES[1:])
    with (
        drive.causes.during("silent sonar", f"{side} sonar"),
        patch.object(sonars, "dead", sonars.dead | {side}),
    ):
        yield 1
        drive.driver.may_arm = True
        for _ in drive.ticks(16 if drive.scenario.mode == "eeg" else 5):
            yield 0
            if drive.scenario.mode != "manual" and any(drive.body.rig.twin.duty):
                raise Broken(3, f"it moves, though its silent {side} sonar holds it")


_NOTHING = dict.fromkeys(SIDES)
STRIKES = {
    "jammed wheels": partial(held_fast, hears={}, sees=True, wheels_turn=False),
    "lifted in the dark": partial(held_fast, hears=_NOTHING, sees=False),
    "tipped on its back": partial(held_fast, hears=_NOTHING | {"front": _CEILING_M}, sees=False),
    "soft obstacle": partial(held_fast, hears={"front": None}, sees=True),
    "silent side sonar": silent_side_sonar,
}
