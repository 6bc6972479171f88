"""The gate's rules. The first that objects gives the reason, so their order matters.

A fault disarms the robot. A hold ends the move under way, because the robot cannot see or cannot
hear its wearer. A block only refuses the motion that is asked for.

A rule's name is its code, which is a promise. Its docstring is its row in docs/safety.md.
"""

from collections.abc import Callable
from math import isfinite
from typing import Literal, NamedTuple

from brainrover.core.physics import REACTION_S
from brainrover.gate.inputs import Situation

PAUSE_S = 0.25  # between ticks; by then the sketch has cut the motors
PAGE_AGE_S = 1.0  # a page reports five times a second, over Wi-Fi that may stall
_BERTH_M = 0.02  # for the error of odometry since an echo was heard

Kind = Literal["fault", "hold", "block", "stop"]  # a stop is a person's or a controller's
Objection = tuple[str, str] | None  # the cause and the remedy
Check = Callable[[Situation], Objection]


class Reason(NamedTuple):
    code: str
    kind: Kind
    cause: str
    remedy: str = ""


class Rule(NamedTuple):
    code: str
    kind: Kind
    check: Check


RULES: list[Rule] = []


def _rule(kind: Kind) -> Callable[[Check], None]:
    return lambda check: RULES.append(Rule(check.__name__, kind, check))


def first_objection(now: Situation) -> Reason | None:
    for code, kind, check in RULES:
        if objection := check(now):
            return Reason(code, kind, *objection)
    return None


def _if(broken: object, cause: str, remedy: str) -> Objection:
    return (cause, remedy) if broken else None


def _silent(names: list[str], what: str = "sonar") -> Objection:
    wires = "its four wires" if what == "sonar" else "its wires"
    return (f"The {names[0]} {what} is not answering.", f"Check {wires}.") if names else None


@_rule("fault")
def loop_late(now: Situation) -> Objection:
    """More than 0.25 s passed between two ticks."""
    cause = f"The program was held up for {now.paused_s:.1f} s."
    return _if(now.paused_s > PAUSE_S, cause, "See what else the Pi is running.")


@_rule("fault")
def motors_silent(now: Situation) -> Objection:
    """The motor board's last acknowledgement is too old."""
    remedy = now.inputs.link.detail or "Check its USB cable."
    return _if(now.is_old(now.inputs.link.time_s), "The motor board is not answering.", remedy)


@_rule("fault")
def motor_link_broken(now: Situation) -> Objection:
    """The cable was pulled, the Arduino restarted or timed out, or a driven encoder is silent."""
    link = now.inputs.link
    broken = not link.ready or link.resets != now.armed.link_resets
    return _if(broken, "The motor link broke off.", link.detail or "Check its cable and power.")


@_rule("fault")
def eeg_silent(now: Situation) -> Objection:
    """The last EEG sample is too old."""
    silent = now.armed.eeg and now.is_old(now.inputs.eeg_time_s)
    remedy = "Check that the board is on, charged and near the robot."
    return _if(silent, "No EEG is arriving.", remedy)


@_rule("fault")
def eeg_lossy(now: Situation) -> Objection:
    """Driving by EEG, a tenth of the packets have gone missing for 2.5 s."""
    lossy = now.armed.by_eeg and now.inputs.eeg_lossy
    return _if(lossy, "Too much of the EEG is being lost.", "Bring the board nearer, or charge it.")


@_rule("fault")
def page_silent(now: Situation) -> Objection:
    """Driving by hand or with flashes, the page has not reported for 1 s."""
    silent = now.armed.page and now.inputs.time_s - now.inputs.page_time_s > PAGE_AGE_S
    remedy = "Check the network, and keep the console open and in view."
    return _if(silent, "There is no connection to the driver's page.", remedy)


@_rule("fault")
def sonar_silent(now: Situation) -> Objection:
    """A sonar's last answer is too old, or the front one gave one range over 12 cm of travel."""
    clear = now.inputs.clear
    return _silent([s for s in clear if s in now.armed.sonars and now.is_old(clear[s].time_s)])


@_rule("fault")
def sensor_silent(now: Situation) -> Objection:
    """The last reading of a [further sensor](plugins.md#a-sensor) is too old."""
    sensors = now.inputs.sensors
    return _silent([name for name in sensors if now.is_old(sensors[name].time_s)], "sensor")


@_rule("fault")
def key_gone(now: Situation) -> Objection:
    """A [key in the hand](key.md) is chosen, and is not connected."""
    return _if(now.inputs.key_trouble, now.inputs.key_trouble, "")


@_rule("fault")
def not_moving(now: Situation) -> Objection:
    """A range or the picture [stayed the same](#is-it-really-moving) through 2 s of driving."""
    same = now.travel.progress.stuck
    cause = f"It is driven but does not seem to move: {same} stays the same."
    return _if(same, cause, "Stand it on its wheels, free them, and check the motors' battery.")


@_rule("fault")
def battery_flat(now: Situation) -> Objection:
    """The motor battery is below `battery.flat_v`."""
    flat = now.inputs.link.battery and now.inputs.link.battery.flat
    return _if(flat, "The motor battery is flat, or switched off.", "Charge it, or switch it on.")


@_rule("hold")
def guard_tripped(now: Situation) -> Objection:
    """A bumper is pressed, or a cliff sensor sees no floor. It can still back away."""
    motion, names = now.motion, " and the ".join(now.inputs.link.guards)
    backing = abs(motion.turn_rad_s) * now.limits.body_radius_m < -motion.speed_m_s
    remedy = "Back away. If nothing is there, check the sensor's wires."
    return _if(names and not backing, f"It was stopped by the {names}.", remedy)


@_rule("hold")
def poor_signal(now: Situation) -> Objection:
    """Driving by EEG, an electrode is off, railed, flat, lossy, or drowned in mains or muscle."""
    cause, _, remedy = now.inputs.poor_signal.partition(". ")
    return _if(now.armed.by_eeg and cause, cause + "." * bool(remedy), remedy)


@_rule("hold")
def not_a_number(now: Situation) -> Objection:
    """A speed is infinite or not a number."""
    finite = isfinite(now.wanted.speed_m_s) and isfinite(now.wanted.turn_rad_s)
    return _if(not finite, "It was asked for a speed that is no number.", "Please report this.")


@_rule("hold")
def sonar_missing(now: Situation) -> Objection:
    """A sonar has been silent since before arming. Only by hand can it go, away from that side."""
    wanted, clear = now.wanted, now.inputs.clear
    toward = {"front": wanted.speed_m_s, "left": wanted.turn_rad_s, "right": -wanted.turn_rad_s}
    steered = now.armed.by_hand and wanted.moving  # a controller would set off, and then swerve
    held = (side for side in clear if toward[side] > 0 or not steered)
    return _silent([side for side in held if now.is_old(clear[side].time_s)])


@_rule("hold")
def motion_unconfirmed(now: Situation) -> Objection:
    """With no encoders and no key held, nothing has shown it moving for `max_unconfirmed_m`."""
    far = now.travel.progress.unconfirmed_m >= now.limits.max_unconfirmed_m
    cause = "Nothing that it senses shows that it is moving."
    watched = now.travel.encoders or now.armed.by_hand
    return _if(far and not watched, cause, "If it is free, tell it to go on.")


@_rule("block")
def obstacle_ahead(now: Situation) -> Objection:
    """Something is within the stopping distance plus `front_margin_m`."""
    near = now.inputs.clear["front"].range_m < now.stopping_m + now.limits.front_margin_m
    blocked = now.motion.speed_m_s > 0 and near
    return _if(blocked, "Something is in the way ahead.", "Turn, or move it.")


@_rule("block")
def obstacle_beside(now: Situation) -> Objection:
    """Something is within `side_margin_m`, or a wall will be by the time the robot could stop."""
    for side in ("left", "right") if now.motion.speed_m_s > 0 else ():
        clear = now.inputs.clear.get(side)  # None at a side with no sonar
        if (
            clear
            and clear.range_m + min(clear.slope, 0.0) * now.stopping_m < now.limits.side_margin_m
        ):
            return f"It is too close to something on its {side}.", "Turn away."
    return None


@_rule("block")
def obstacle_remembered(now: Situation) -> Objection:
    """An earlier echo, such as a door jamb, has left the beams and lies in the body's path."""
    # With a silent side sonar, the echo may be the far end of a wall that runs alongside.
    deaf = any(now.is_old(clear.time_s) for clear in now.inputs.clear.values())
    needed_m = now.stopping_m + now.limits.front_margin_m * deaf
    near = now.motion.speed_m_s > 0 and now.travel.echoes.free_m(_BERTH_M) < needed_m
    return _if(near, "It might clip something that it saw earlier.", "Turn away.")


@_rule("block")
def obstacle_presumed(now: Situation) -> Objection:
    """Such an echo would lie in its path, if the wheels went farther than they were counted."""
    echoes = now.travel.presumed
    near = now.motion.speed_m_s > 0 and echoes and echoes.free_m(_BERTH_M) < now.stopping_m
    cause = "It has lost count of a wheel's travel, and might clip something."
    return _if(near, cause, "Turn away.")


@_rule("block")
def reverse_limit(now: Situation) -> Objection:
    """It has reversed as far as it may. What was ordered counts, even if the wheels stood."""
    allowed_m = now.limits.max_reverse_m - now.limits.max_reverse_m_s * REACTION_S
    spent = now.motion.speed_m_s < 0 and max(now.travel.reversed_m) >= allowed_m
    cause = "It has reversed as far as it may with no sensor behind."
    return _if(spent, cause, "Turn, and go forward.")
