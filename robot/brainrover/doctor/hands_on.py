"""Checks that need the maker's hands, eyes and ears."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial

from brainrover.core.messages import SIDES, STILL, Sound
from brainrover.doctor.checks import Check, connect
from brainrover.doctor.questions import Maker
from brainrover.doctor.servo_arm import STARTS_WITH_A_JUMP, move
from brainrover.doctor.workbench import Finding, Workbench
from brainrover.hardware import wiring
from brainrover.hardware.servo_arm import JOINTS

_PATIENCE_S = 10.0
_HAND_M = 0.15
_NOD_US = 100


def hands_on_checks(maker: Maker) -> dict[str, Check]:
    checks = {"sounds": _sounds, "button press": _button, "sonar sides": _sides, "arm": _servos}
    checks["bumpers and cliff sensors"] = _guards
    return {part: partial(check, maker) for part, check in checks.items()}


def _sounds(maker: Maker, bench: Workbench) -> Iterator[Finding]:
    config = bench.config.sounds
    if config.output == "none":
        return
    with closing(bench.parts.sounds(bench.config)) as sounds:
        sounds.play(Sound.READY)
        heard = maker.confirm("Did you hear three rising notes?")
    if heard:
        yield Finding("sounds", "ok", "You heard them.")
    elif config.output == "speaker":
        remedy = "Name the speaker in /etc/asound.conf, and try `speaker-test` and `alsamixer`."
        yield Finding("sounds", "fail", remedy)
    else:
        remedy = (
            f'Check the buzzer on GPIO {config.pin}. If it has one pitch, set output = "active".'
        )
        yield Finding("sounds", "fail", remedy)


def _button(maker: Maker, bench: Workbench) -> Iterator[Finding]:
    with closing(bench.parts.button(bench.config)) as button:
        maker.say("Press the button.")
        pressed = any(button.is_down() for _ in bench.ticks(_PATIENCE_S))
    if pressed:
        yield Finding("button press", "ok", "It was seen.")
    else:
        remedy = f"The button must join GPIO {bench.config.button.pin} to ground."
        yield Finding("button press", "fail", f"None was seen. {remedy}")


def _sides(maker: Maker, bench: Workbench) -> Iterator[Finding]:
    """Swapped sonars pass every other check, and then steer the robot into walls."""
    with closing(bench.parts.sonars(bench.config)) as sonars:
        for side in bench.config.sonars.fitted:
            maker.ask(f"Hold a hand 10 cm before the robot's {side} sonar, and press Enter.")
            pings = [sonars.read() for _ in bench.ticks(0.5)][-1]
            near = [other for other in SIDES if (pings[other].range_m or 1) < _HAND_M]
            part = f"{side} sonar's side"
            if near == [side]:
                yield Finding(part, "ok", "It alone saw your hand.")
            elif side in near:
                yield Finding(part, "warn", "Others see something too. Clear a space, and retry.")
            elif near:
                remedy = "Swap their wires, or their pins under [sonars]."
                yield Finding(part, "fail", f"The {near[0]} one saw your hand instead. {remedy}")
            else:
                yield Finding(part, "fail", "No sonar saw your hand. Check this one's wires.")


def _guards(maker: Maker, bench: Workbench) -> Iterator[Finding]:
    """A guard whose pin is shorted to ground passes every other check, and guards nothing."""
    if not (names := wiring.guards(bench.config)):
        return
    with closing(bench.parts.motors(bench.config)) as motors:
        connect(bench, motors)
        for name in names:
            bumper = "bumper" in name
            maker.say(f"Press the {name}." if bumper else f"Lift the {name} 10 cm off the floor.")
            for _ in bench.ticks(_PATIENCE_S):
                motors.drive(STILL)
                if tripped := name in motors.poll().guards:
                    break
            if tripped:
                yield Finding(f"{name} trip", "ok", "It was seen.")
            else:
                remedy = f"Check {wiring.GUARDS[name]}, and that its output is high for danger."
                yield Finding(f"{name} trip", "fail", f"Nothing was seen. {remedy}")


def _servos(maker: Maker, bench: Workbench) -> Iterator[Finding]:
    config = bench.config.arm
    if not config.enabled or not maker.confirm(f"{STARTS_WITH_A_JUMP} Nod each servo in turn?"):
        return
    with closing(bench.parts.arm(bench.config)) as arm:
        rest_us = arm.pulses_us
        for index, joint in enumerate(JOINTS):
            for nod_us in (_NOD_US, -_NOD_US, 0):
                goal_us = [us + nod_us * (at == index) for at, us in enumerate(rest_us)]
                if not move(bench, arm, goal_us):
                    yield Finding(f"{joint} motion", "skip", "Stopped by the button.")
                    return
            if maker.confirm(f"Did the {joint}, and only that, move a little each way?"):
                yield Finding(f"{joint} motion", "ok", "You saw it move.")
            else:
                yield Finding(
                    f"{joint} motion",
                    "fail",
                    f"Check its signal wire on GPIO {getattr(config, f'{joint}_pin')}, the servos' "
                    "supply, and that this shares the Pi's ground.",
                )
