"""A Python twin of the motor sketch. tests/hil/test_contract.py holds both to one behaviour."""

import errno
from collections.abc import Callable

from brainrover.core.clock import Clock
from brainrover.hardware import wire
from brainrover.hardware.sketch import sketch_version

_TIMEOUT_MS = 250
_RAMP_STEP_MS, _RAMP_UP, _RAMP_DOWN = 5, 4, 15


class SketchTwin:
    """An UNO with its cable: `MotorLink(config, clock, open_port=twin.open_port)`.

    It catches up with the clock whenever it is touched, so nothing has to step it.
    """

    def __init__(self, clock: Clock, boot_s: float = 1.4) -> None:
        """`boot_s` is how long the bootloader holds on after a reset."""
        self._clock, self._boot_s = clock, boot_s
        self._version = sketch_version()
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

    def reset(self) -> None:
        """As the reset button or a brown-out does."""
        self._starts_s = self._clock() + self._boot_s
        self._running = False
        self._reader = wire.CommandReader()
        self._duty, self._target = [0, 0], (0, 0)
        self._ticks, self._direction = [0, 0], [1, 1]
        self._flags = wire.BOOTED
        self._sequence = self._now_ms = self._heard_ms = 0

    def unplug(self) -> None:
        """Pull the USB cable. The UNO stays powered, the worse case: it has to stop by itself."""
        self._plugged, self._port = False, None

    def plug_in(self) -> None:
        self._plugged = True

    def open_port(self, setting: str = "auto") -> "_TwinPort":
        """Opening the port resets an UNO."""
        if not self._plugged:
            raise OSError("No Arduino UNO found. Plug in its USB cable.")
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
            self._send(wire.Greeting(wire.PROTOCOL_VERSION, self._version, False).encode())
        if kind != wire.DRIVE or abs(left) > wire.FULL_DUTY or abs(right) > wire.FULL_DUTY:
            return
        flags = self._flags
        if not flags and not 0 < (sequence - self._sequence) & 0xFF < 128:
            return
        if not flags or not (left or right):
            self._flags, self._sequence, self._heard_ms = 0, sequence, self._now_ms
            self._target = (left, right)
        duty, ticks, uptime_ms = self._duty, self._ticks, self._now_ms & 0xFFFFFFFF
        self._send(
            wire.Telemetry(
                sequence, flags, duty[0], duty[1], ticks[0] & 0xFFFF, ticks[1] & 0xFFFF, uptime_ms
            ).encode()
        )

    def _send(self, frame: bytes) -> None:
        if self._port is not None:
            self._port.waiting += self.line(frame) if self.line else frame

    def _catch_up(self) -> None:
        now_ms = round((self._clock() - self._starts_s) * 1000)
        if not self._running:
            if now_ms < 0:
                return
            self._running = True
            self._send(wire.Greeting(wire.PROTOCOL_VERSION, self._version, True).encode())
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
