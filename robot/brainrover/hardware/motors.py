"""The Pi's side of the motor link."""

from collections.abc import Callable
from contextlib import suppress
from math import inf, isfinite

from brainrover.config import Config
from brainrover.config.arduino import NONE
from brainrover.config.motors import MotorsConfig
from brainrover.core.clock import Clock
from brainrover.core.errors import InputError
from brainrover.core.messages import STILL, Link, Motion
from brainrover.hardware import wire, wiring
from brainrover.hardware.battery import BatteryGauge
from brainrover.hardware.ports import RESET_WAIT_S, Port, SerialPort
from brainrover.hardware.wheels import Wheels

_REPEAT_S = 0.035  # just under the loop's tick, so that it sends on every one
_RECENT_S = 0.5  # an acknowledgement that takes longer proves nothing about now
_HELLO_EVERY_S = 0.25
_REOPEN_AFTER_S = 1.0
_SILENCE_S = 2.0  # then the port is opened again, which resets the Arduino

_REFLASH = "Deploy again (`make deploy HOST=...`) to flash the right sketch."


class MotorLink:
    """Drives the sketch. It never blocks, and after any trouble it starts again stopped."""

    def __init__(
        self,
        config: Config | MotorsConfig,
        clock: Clock,
        open_port: Callable[[str], Port] = SerialPort,
    ) -> None:
        """`open_port` is given `motors.port`, and raises InputError or OSError if it cannot.

        With [motors] alone, the Arduino has no sensors but the encoders.
        """
        config = config if isinstance(config, Config) else Config(motors=config)
        motors = config.motors
        self._config, self._clock, self._open_port = motors, clock, open_port
        self._wheels = Wheels(motors)
        self._wiring = wiring.checksum(config)
        self._forward = (-1 if motors.flip_left else 1, -1 if motors.flip_right else 1)
        self._gauge = BatteryGauge(config.battery) if config.battery.pin != NONE else None
        self._sensed_s = -inf if self._gauge or wiring.guards(config) else inf
        self._guards: tuple[str, ...] = ()
        self._sketch = ""
        self._port: Port | None = None
        self._reader = wire.ReportReader()
        self._greeted = self._ready = False
        self._held = True  # until the caller itself asks for a stop, so that nothing resumes
        self._open_at_s = self._hello_at_s = self._sent_s = self._acknowledged_s = -inf
        self._give_up_at_s = inf
        self._sequence = self._resets = 0
        self._unanswered: dict[int, float] = {}
        self._duties = (0, 0)
        self._detail = "Waiting for the Arduino to start."
        self.greeting: wire.Greeting | None = None

    @property
    def sketch_version(self) -> int | None:
        return self.greeting.sketch_version if self.greeting else None

    def poll(self) -> Link:
        now_s = self._clock()
        if self._port is None and now_s >= self._open_at_s:
            self._open(now_s)
        if self._port is not None:
            try:
                self._listen(self._port, now_s)
            except OSError:
                self._unplugged(now_s)
        heard_s, wheels = self._acknowledged_s, self._wheels
        odometry, presumed = wheels.odometry(now_s - heard_s), wheels.presumed(now_s - heard_s)
        return Link(
            *(self._ready, min(heard_s, self._sensed_s), self._resets, odometry, self._detail),
            presumed=presumed,
            guards=self._guards,
            battery=self._gauge.battery if self._gauge and self._ready else None,
            sketch=self._sketch,
        )

    def drive(self, motion: Motion) -> None:
        if not motion.moving:
            self._held = False
        elif self._held or not self._ready or not isfinite(motion.speed_m_s + motion.turn_rad_s):
            motion = STILL
        if self._port is None or not self._greeted:
            return
        now_s = self._clock()
        duties = self._wheels.duties(motion)
        if duties == self._duties and now_s - self._sent_s < _REPEAT_S:
            return
        self._sequence = (self._sequence + 1) & 0xFF
        self._unanswered[self._sequence] = self._sent_s = now_s
        self._duties = duties
        self._give_up_at_s = min(self._give_up_at_s, now_s + _SILENCE_S)
        try:
            self._port.write(wire.Command(wire.DRIVE, self._sequence, *duties).encode())
        except OSError:
            self._unplugged(now_s)

    def close(self) -> None:
        self.drive(STILL)
        self._drop("The motor link was closed.", reopen_at_s=inf)

    def _open(self, now_s: float) -> None:
        try:
            self._port = self._open_port(self._config.port)
        except (InputError, OSError) as error:
            self._detail = str(error)
            self._open_at_s = now_s + _REOPEN_AFTER_S
            return
        self._reader = wire.ReportReader()
        self._hello_at_s = now_s + RESET_WAIT_S
        self._give_up_at_s = self._hello_at_s + _SILENCE_S

    def _listen(self, port: Port, now_s: float) -> None:
        for report in self._reader.feed(port.read()):
            if isinstance(report, wire.Greeting):
                self._on_greeting(report)
            elif self._greeted and isinstance(report, wire.Sensors):
                self._on_sensors(report, port, now_s)
            elif self._greeted and isinstance(report, wire.Telemetry):
                self._on_telemetry(report, now_s)
        if now_s >= self._give_up_at_s:
            remedy = "Check its USB cable and power." if self._greeted else _REFLASH
            self._drop(f"The Arduino does not answer. {remedy}", now_s + _REOPEN_AFTER_S)
        elif not self._greeted and now_s >= self._hello_at_s:
            self._hello_at_s = now_s + _HELLO_EVERY_S
            port.write(wire.Command(wire.HELLO).encode())

    def _on_greeting(self, greeting: wire.Greeting) -> None:
        self.greeting, self._give_up_at_s = greeting, inf
        self._sketch = f"{greeting.sketch_version}-{greeting.build:08x}"
        unfit = self._why_unfit(greeting)
        self._greeted = not unfit
        if greeting.booted:
            self._wheels.lose_count(cut_off=False)
        if unfit:
            self._interrupt(f"{unfit} {_REFLASH}")
        elif greeting.booted and self._ready:
            self._rebooted()

    def _why_unfit(self, greeting: wire.Greeting) -> str:
        if not 1 <= greeting.protocol <= wire.PROTOCOL_VERSION:
            return (
                f"The Arduino's sketch speaks protocol {greeting.protocol}, and this program "
                f"speaks {wire.PROTOCOL_VERSION}."
            )
        # Version 1 does not say how it is wired. It works an L298N on the pins of pins.h.
        made_for = greeting.wiring if greeting.protocol > 1 else wiring.checksum(Config())
        if made_for != self._wiring:
            return "The Arduino's sketch is made for other wiring than robot.toml describes."
        return ""

    def _on_sensors(self, sensors: wire.Sensors, port: Port, now_s: float) -> None:
        self._sensed_s = now_s
        bits = enumerate(wiring.GUARDS)
        self._guards = tuple(name for bit, name in bits if sensors.tripped >> bit & 1)
        if self._gauge:
            self._gauge.measure(sensors.battery_counts, now_s)
        if (sensors.left_forward, sensors.right_forward) != self._forward:
            port.write(wire.Command(wire.FORWARD, 0, *self._forward).encode())

    def _on_telemetry(self, telemetry: wire.Telemetry, now_s: float) -> None:
        sent_s, self._give_up_at_s = self._unanswered.pop(telemetry.sequence, -inf), inf
        if telemetry.flags & wire.BOOTED:  # its greeting may have been lost
            self._wheels.lose_count(cut_off=False)
        if self._ready and telemetry.flags & wire.BOOTED:
            self._rebooted()
        elif self._ready and telemetry.flags & wire.TIMED_OUT:
            self._wheels.measure(telemetry)
            self._interrupt(
                "The Arduino heard nothing for a quarter of a second, and stopped the motors. "
                "Check its USB cable, and that the Pi is not overloaded."
            )
        elif self._ready and telemetry.flags and self._duties != (0, 0):
            self._interrupt("The motor link paused just as the robot set off. Try again.")
        elif now_s - sent_s <= _RECENT_S and (self._ready or not telemetry.flags):
            if not self._ready and not self._resets:
                self._detail = ""
            self._ready, self._acknowledged_s = True, sent_s
            self._wheels.measure(telemetry)
            if side := self._wheels.stalled:
                self._interrupt(
                    f"The {side} wheel is driven but does not turn. Check the motors' battery, "
                    "that nothing jams the wheel, and its encoder's wires."
                )

    def _rebooted(self) -> None:
        self._interrupt(
            "The Arduino restarted. If it does so as the motors start, their current is pulling "
            "its supply down: give them their own battery."
        )

    def _unplugged(self, now_s: float) -> None:
        self._drop("The Arduino was unplugged. Check its USB cable.", now_s + _REOPEN_AFTER_S)

    def _interrupt(self, detail: str) -> None:
        self._resets += self._ready
        self._ready, self._held, self._detail = False, True, detail
        self._unanswered.clear()
        self._wheels.rest()

    def _drop(self, detail: str, reopen_at_s: float) -> None:
        self._wheels.lose_count(cut_off=True)
        self._interrupt(detail)
        if self._port is not None:
            with suppress(OSError):
                self._port.close()
        self._port, self._greeted, self._open_at_s = None, False, reopen_at_s
