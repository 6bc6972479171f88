"""A Python twin of the motor sketch. tests/hil/test_contract.py holds both to one behaviour."""

import errno
from collections.abc import Callable

from brainrover.config import Config
from brainrover.core.clock import Clock
from brainrover.hardware import wire, wiring
from brainrover.hardware.battery import VOLTS_PER_COUNT
from brainrover.hardware.sketch import sketch_build, sketch_version

_TIMEOUT_MS = 250
_RAMP_STEP_MS, _RAMP_UP, _RAMP_DOWN = 5, 4, 15


class SketchTwin:
    """An UNO with its cable: `MotorLink(config, clock, open_port=twin.open_port)`.

    It catches up with the clock whenever it is touched, so nothing has to step it.
    """

    def __init__(self, clock: Clock, boot_s: float = 1.4, config: Config | None = None) -> None:
        """`boot_s` is how long the bootloader holds on after a reset. `config` is its wiring."""
        config = config or Config()
        self._clock, self._boot_s = clock, boot_s
        self._greeting = wire.Greeting(
            wire.PROTOCOL_VERSION, sketch_version(), True, sketch_build(), wiring.checksum(config)
        )
        fitted = wiring.guards(config)
        self._bits = {name: 1 << bit for bit, name in enumerate(wiring.GUARDS) if name in fitted}
        self._has_battery = "battery.pin" in config.arduino_pins
        self._high = self._battery_counts = 0
        self._port: _TwinPort | None = None
        self._plugged = True
        self.line: Callable[[bytes], bytes] | None = None
        """If set, all bytes pass through it, in both directions: for noise and loss."""
        self.reset()

    @property
    def duty(self) -> tuple[float, float]:
        """On the left and right motors' pins now, from -1 to 1."""
        self._catch_up()
        return self._duty[0] / wire.FULL_DUTY, self._duty[1] / wire.FULL_DUTY

    def add_ticks(self, left: int, right: int) -> None:
        """Encoder pulses. They have no sign: each counts the way that its wheel was last driven."""
        self._ticks[0] += abs(left) * self._direction[0]
        self._ticks[1] += abs(right) * self._direction[1]

    def set_guard(self, name: str, high: bool) -> None:
        """The level on a bumper's or cliff sensor's pin. High is danger, or a cut wire."""
        self._catch_up()
        bit = self._bits.get(name, 0)
        self._high = self._high | bit if high else self._high & ~bit
        self._heed_guards()

    def set_battery_pin(self, volts: float) -> None:
        self._battery_counts = min(1023, int(volts / VOLTS_PER_COUNT)) * self._has_battery

    def reset(self) -> None:
        """As the reset button or a brown-out does."""
        self._starts_s = self._clock() + self._boot_s
        self._running = False
        self._reader = wire.CommandReader()
        self._duty, self._target = [0, 0], (0, 0)
        self._ticks, self._direction = [0, 0], [1, 1]
        self._flags = wire.BOOTED
        self._tripped, self._forward = self._high, (0, 0)
        self._sequence = self._now_ms = self._heard_ms = 0

    def unplug(self) -> None:
        """Pull the USB cable. The UNO stays powered, the worse case: it has to stop by itself."""
        self._plugged, self._port = False, None

    def plug_in(self) -> None:
        self._plugged = True

    def open_port(self, setting: str = "auto") -> "_TwinPort":
        """Opening the port resets an UNO."""
        if not self._plugged:
            raise OSError("No Arduino UNO or Nano found. Plug in its USB cable.")
        self.reset()
        self._port = _TwinPort(self)
        return self._port

    def _exchange(self, port: "_TwinPort", data: bytes) -> None:
        if port is not self._port:
            raise OSError(errno.EIO, "Input/output error")
        self._catch_up()
        if data and self._running:
            for command in self._reader.feed(self.line(data) if self.line else data):
                self._obey(command)

    def _obey(self, command: wire.Command) -> None:
        kind, sequence, left, right = command
        if kind == wire.HELLO:
            self._send(self._greeting._replace(booted=False).encode())
        if kind == wire.FORWARD and abs(left) == abs(right) == 1:
            self._forward = (left, right)
        if kind != wire.DRIVE or abs(left) > wire.FULL_DUTY or abs(right) > wire.FULL_DUTY:
            return
        flags, tripped = self._flags, self._tripped
        if not flags and not 0 < (sequence - self._sequence) & 0xFF < 128:
            return
        if not flags or not (left or right):
            self._flags, self._sequence, self._heard_ms = 0, sequence, self._now_ms
            self._target = (left, right)
            if tripped and not self._advances(left, right):
                self._tripped = self._high
            self._heed_guards()
        if self._bits or self._has_battery:
            self._send(wire.Sensors(tripped, *self._forward, self._battery_counts).encode())
        duty, ticks, uptime_ms = self._duty, self._ticks, self._now_ms & 0xFFFFFFFF
        self._send(
            wire.Telemetry(
                sequence, flags, duty[0], duty[1], ticks[0] & 0xFFFF, ticks[1] & 0xFFFF, uptime_ms
            ).encode()
        )

    def _advances(self, *duties: int) -> bool:
        return any(d and d * way >= 0 for d, way in zip(duties, self._forward, strict=True))

    def _heed_guards(self) -> None:
        self._tripped |= self._high
        if self._tripped and (self._advances(*self._target) or self._advances(*self._duty)):
            self._duty, self._target = [0, 0], (0, 0)

    def _send(self, frame: bytes) -> None:
        if self._port is not None:
            self._port.waiting += self.line(frame) if self.line else frame

    def _catch_up(self) -> None:
        now_ms = round((self._clock() - self._starts_s) * 1000)
        if not self._running:
            if now_ms < 0:
                return
            self._running = True
            self._send(self._greeting.encode())
        steps = now_ms // _RAMP_STEP_MS - self._now_ms // _RAMP_STEP_MS
        self._now_ms = now_ms
        if not self._flags and now_ms - self._heard_ms >= _TIMEOUT_MS:
            self._flags = wire.TIMED_OUT if any(self._target) else wire.IDLE
            self._duty, self._target = [0, 0], (0, 0)
        if steps > 0:
            for side, target in enumerate(self._target):
                if self._duty[side] != target:
                    duty = self._duty[side] = _ramped(self._duty[side], target, steps)
                    if duty:
                        self._direction[side] = 1 if duty > 0 else -1


class _TwinPort:
    def __init__(self, twin: SketchTwin) -> None:
        self._twin = twin
        self.waiting = b""

    def read(self) -> bytes:
        self._twin._exchange(self, b"")
        data, self.waiting = self.waiting, b""
        return data

    def write(self, data: bytes) -> None:
        self._twin._exchange(self, data)

    def close(self) -> None:
        if self._twin._port is self:
            self._twin._port = None


def _ramped(duty: int, target: int, steps: int) -> int:
    """Where `steps` of the sketch's ramp lead, without taking them one by one."""
    if duty < 0 or (duty == 0 and target < 0):
        return -_ramped(-duty, -target, steps)
    if target >= duty:
        return min(target, duty + steps * _RAMP_UP)
    to_zero = -(-duty // _RAMP_DOWN)
    if target >= 0 or steps <= to_zero:
        return max(target, 0, duty - steps * _RAMP_DOWN)
    return max(target, (to_zero - steps) * _RAMP_UP)
