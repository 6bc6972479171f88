"""Checks of the robot's parts that need nobody's help. Nothing here moves."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from statistics import median

from brainrover.core.devices import Motors, trouble_of
from brainrover.core.errors import InputError
from brainrover.core.messages import SIDES, STILL, Echo, Link, Ping, Side
from brainrover.doctor import system
from brainrover.doctor.key import check_key
from brainrover.doctor.workbench import Finding, Verdict, Workbench
from brainrover.eeg.quality import QualityMonitor
from brainrover.hardware import wiring
from brainrover.hardware.gpio import opening
from brainrover.hardware.servo_arm import JOINTS
from brainrover.hardware.sketch import sketch_name

Check = Callable[[Workbench], Iterable[Finding]]

_EEG_CONNECT_S, _EEG_LISTEN_S = 20.0, 5.0
_MOST_LOST = 0.05
_LINK_S = 4.8  # MotorLink has given its verdict by then, and not yet tried again
_TUNE = "Stand the robot on the floor, and turn the sensor's screw until its light comes on."
_CAMERA_S = 10.0
_LEAST_CONTRAST = 4.0  # of 255; a covered lens gives only the sensor's noise


def run_checks(bench: Workbench, checks: Mapping[str, Check]) -> Iterator[Finding]:
    """One cause, such as pins that are out of reach, is told only once."""
    causes: dict[str, str] = {}
    for part, check in checks.items():
        try:
            yield from check(bench)
        except InputError as error:
            first = causes.setdefault(str(error), part)
            yield Finding(part, "fail", str(error) if first == part else f"See {first}, above.")


def check_eeg(bench: Workbench) -> Iterator[Finding]:
    with closing(bench.parts.eeg(bench.config)) as source:
        if not any(source.read() is not None for _ in bench.ticks(_EEG_CONNECT_S)):
            yield Finding("EEG board", "fail", source.status().detail or "It sends no samples.")
            return
        monitor = QualityMonitor(source.channels, source.rate_hz, bench.config.eeg.mains_hz)
        arrived = 0
        for _ in bench.ticks(_EEG_LISTEN_S):
            if (samples := source.read()) is not None:
                monitor.push(samples.uv, samples.lost)
                arrived += samples.uv.shape[1] - samples.lost
        name = source.status().detail
    rate_hz = arrived / _EEG_LISTEN_S
    told = f"{rate_hz:.0f} of {source.rate_hz:g} samples a second arrive."
    if rate_hz < (1 - _MOST_LOST) * source.rate_hz:
        yield Finding("EEG board", "warn", f"Only {told} Charge it, and bring it nearer.")
    else:
        yield Finding("EEG board", "ok", f"{name.rstrip('.')}: {told}" if name else told)
    for channel in monitor.report():  # only a warning, since nobody need be wearing it yet
        detail = f"{channel.rms_uv:.0f} µV rms." if channel.good else channel.advice
        yield Finding(f"electrode {channel.channel}", "ok" if channel.good else "warn", detail)


def check_sketch(bench: Workbench) -> Iterator[Finding]:
    with closing(bench.parts.motors(bench.config)) as motors:
        link = connect(bench, motors)
    found, wanted = link.sketch, sketch_name()
    if not link.ready:
        yield Finding("sketch", "fail", link.detail)
    elif found != wanted:
        remedy = "Deploy again (`make deploy HOST=...`) to flash it."
        yield Finding("sketch", "warn", f"It is version {found}, and not {wanted}. {remedy}")
    else:
        yield Finding("sketch", "ok", f"Version {found}, acknowledging frames.")


def check_guards(bench: Workbench) -> Iterator[Finding]:
    """The bumpers, cliff sensors and battery, of which a robot may have none."""
    config = bench.config
    if not wiring.guards(config) and "battery.pin" not in config.arduino_pins:
        return
    with closing(bench.parts.motors(config)) as motors:
        link = connect(bench, motors)
    if not link.ready:
        raise InputError("They are on the Arduino, which is not ready.")
    for name in wiring.guards(config):
        if name not in link.guards:
            yield Finding(name, "ok", "It reads as clear.")
            continue
        pin = config.arduino_pins[wiring.GUARDS[name]]
        remedy = "Use the switch's COM and NC legs." if "bumper" in name else _TUNE
        yield Finding(name, "fail", f"It reads as danger. Check its wire to {pin}. {remedy}")
    if battery := link.battery:
        verdict: Verdict = "fail" if battery.flat else "warn" if battery.low else "ok"
        remedy = f" Charge it and switch it on, or check the divider on {config.battery.pin}."
        yield Finding("battery", verdict, f"{battery.volts:.1f} V.{remedy * battery.low}")


def connect(bench: Workbench, motors: Motors) -> Link:
    """The link, once it is ready or has had its time."""
    for _ in bench.ticks(_LINK_S):
        if (link := motors.poll()).ready:
            break
        motors.drive(STILL)
    return link


def check_sonars(bench: Workbench) -> Iterator[Finding]:
    with closing(bench.parts.sonars(bench.config)) as sonars:
        readings = [dict(sonars.read()) for _ in bench.ticks(2.0)]
    for side in SIDES:
        if side in bench.config.sonars.absent:
            yield Finding(f"{side} sonar", "skip", "It is not in sonars.fitted.")
            continue
        # The first are from before every sonar had been fired.
        pings = {reading[side] for reading in readings[len(readings) // 4 :]}
        yield Finding(f"{side} sonar", *_judge_sonar(bench, side, pings))


def _judge_sonar(bench: Workbench, side: Side, pings: set[Ping]) -> tuple[Verdict, str]:
    trigger, echo = (getattr(bench.config.sonars, f"{side}_{k}_pin") for k in ("trigger", "echo"))
    dead = sum(ping.echo == Echo.DEAD for ping in pings)
    ranges_m = [ping.range_m for ping in pings if ping.range_m is not None]
    if dead > len(pings) / 4:
        return "fail", (
            f"It {'does not answer' if dead == len(pings) else 'answers only at times'}. Check "
            f"its 5 V and ground, Trig on GPIO {trigger}, and Echo through its divider on GPIO "
            f"{echo}. A copy that hangs when it hears no echo must be replaced."
        )
    if not ranges_m:
        return "warn", "It answers, but hears no echo. Stand a book 0.5 m before it, and try again."
    if median(ranges_m) < 0.04:
        return "warn", "Something is right before it. Move away any wire, or the arm."
    return "ok", f"{median(ranges_m):.2f} m."


def check_servos(bench: Workbench) -> Iterator[Finding]:
    if not bench.config.arm.enabled:
        yield Finding("arm", "skip", "arm.enabled is false. If there is one, run --calibrate.")
        return
    for joint in JOINTS:
        pin = getattr(bench.config.arm, f"{joint}_pin")
        with opening(f"the {joint} servo"):
            bench.parts.servo(pin).close()
        yield Finding(f"{joint} servo", "ok", f"GPIO {pin} is ready for pulses. None was sent.")


def check_button(bench: Workbench) -> Iterator[Finding]:
    with closing(bench.parts.button(bench.config)) as button:
        stuck = all(button.is_down() for _ in bench.ticks(1.0))
    if stuck:
        remedy = "On a button with four legs, use two that are diagonally opposite."
        yield Finding("button", "fail", f"It reads as held down. {remedy}")
    else:
        yield Finding("button", "ok", "It reads as up.")


def check_camera(bench: Workbench) -> Iterator[Finding]:
    kind = bench.config.camera.kind
    if kind == "none":
        yield Finding("camera", "skip", "camera.kind is none.")
        return
    frame, trouble, blank = None, "", True
    with closing(bench.parts.camera(bench.config)) as camera:
        for _ in bench.ticks(_CAMERA_S):
            if (latest := camera.latest()) and latest is not frame:
                frame, blank = latest, bool(latest.bgr.std(axis=(0, 1)).max() < _LEAST_CONTRAST)
            # Its first pictures are dark, until the exposure settles.
            if (trouble := trouble_of(camera)) or not blank:
                break
    if not frame:
        trouble = trouble or "It gives no picture. Check its cable."
        yield Finding("camera", "warn" if kind == "auto" else "fail", trouble)
    elif blank:
        yield Finding("camera", "warn", "The picture is blank. Uncover the lens, or add light.")
    else:
        yield Finding("camera", "ok", "{1} x {0} pictures.".format(*frame.bgr.shape))


SYSTEM_CHECKS: dict[str, Check] = {
    "power": system.check_power,
    "permissions": system.check_permissions,
    "pins": system.check_pins,
    "dongle": system.check_dongle,
}
PART_CHECKS: dict[str, Check] = {
    "EEG board": check_eeg,
    "sketch": check_sketch,
    "Arduino's sensors": check_guards,
    "sonars": check_sonars,
    "arm": check_servos,
    "button": check_button,
    "key": check_key,
    "camera": check_camera,
}
