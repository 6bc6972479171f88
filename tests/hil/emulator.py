"""The compiled sketch on an UNO emulated by simavr.

`Uno(clock)` runs in lock step with a passed-in clock, and has the methods of `sim.twin.SketchTwin`.
`LiveUno()` runs in real time behind a pty, for other processes and for avrdude.
"""

import ctypes
import errno
import os
import select
import termios
import threading
import time
import tty
from contextlib import suppress
from typing import NamedTuple

from brainrover.config import Config
from brainrover.config.arduino import NUMBERS
from brainrover.hardware.ports import SerialPort
from brainrover.hardware.sketch import sketch_constants
from brainrover.hardware.wiring import GUARDS
from tests.hil import bridges
from tests.hil.toolchain import harness, old_bootloader_hex, optiboot_hex, sketch_hex, wired_hex

HZ = 16_000_000
PINS = sketch_constants()
_ENCODERS = (PINS["PIN_LEFT_ENCODER"], PINS["PIN_RIGHT_ENCODER"])
_HALF_PULSE_S = 80e-6
_AVRDUDE_GREETING = b"0 "


class Change(NamedTuple):
    time_s: float
    left: float
    right: float


class Chip:
    """The ATmega328P. Its time moves only in `run_to`."""

    def __init__(self, *hex_files, config=None):
        self.config, self._held = config or Config(), {}
        self.pins = {key: NUMBERS[pin] for key, pin in self.config.arduino_pins.items()}
        self._library = harness()
        self._uno = ctypes.c_void_p(self._library.uno_new())
        self._buffer = ctypes.create_string_buffer(1 << 16)
        for hex_file in hex_files:
            assert self.call("load", os.fsencode(hex_file)) > 0, f"cannot load {hex_file}"
        self.changes = [Change(0.0, 0.0, 0.0)]
        """Every change of what the driver gives the motors, to the instruction."""
        self.reset()

    def call(self, name, *arguments):
        return getattr(self._library, f"uno_{name}")(self._uno, *arguments)

    @property
    def time_s(self):
        return self.call("cycle") / HZ

    def run_to(self, time_s):
        """False if the program ran off the end of the flash, as that of a blank board does."""
        until = ctypes.c_uint64(max(0, round(time_s * HZ)))
        while (outcome := self.call("run", until)) > 0:
            self._watch()
        return outcome == 0

    def reset(self):
        self.call("reset")
        for pin, level in self._held.items():
            self.call("input", pin, 1 - level)  # simavr passes on only a change
            self.hold(pin, level)
        self._watch()

    def hold(self, pin, level):
        """Drive an input from outside. With None it is left to its pull-up, as by a cut wire."""
        self._held[pin] = int(self.call("pulled_up", pin) if level is None else level)
        for port, pins in (("D", range(8)), ("B", range(8, 14)), ("C", range(14, 20))):
            held = {1 << pins.index(at): high for at, high in self._held.items() if at in pins}
            self.call("hold", ord(port), sum(held), sum(bit for bit in held if held[bit]))
        self.call("input", pin, self._held[pin])

    def bridge(self, side):
        """The drive that a motor gets, and whether it is braked."""
        driver = self.config.motors.driver
        keys = [f"motors.{side}_{role}_pin" for role in bridges.INPUTS[driver]]
        return bridges.output(driver, [self.call("level", self.pins[key]) for key in keys])

    def send(self, data):
        self.call("send", data, len(data))

    def receive(self):
        return ctypes.string_at(self._buffer, self.call("receive", self._buffer))

    def pulse(self, left, right, half_s=_HALF_PULSE_S):
        for count in range(max(left, right)):
            for level in (0, 1):
                for pin, wanted in zip(_ENCODERS, (left, right), strict=True):
                    if count < wanted:
                        self.call("input", pin, level)
                self.run_to(self.time_s + half_s)

    def _watch(self):
        duties = [self.bridge(side).drive for side in ("left", "right")]
        if tuple(duties) != self.changes[-1][1:]:
            self.changes.append(Change(self.time_s, *duties))


class Pty:
    """A serial device. The chip's end never blocks."""

    def __init__(self):
        self._master, slave = os.openpty()
        tty.setraw(slave)
        self.path = os.ttyname(slave)
        os.close(slave)
        os.set_blocking(self._master, False)

    @property
    def in_use(self):
        poll = select.poll()
        poll.register(self._master, select.POLLHUP)
        return not poll.poll(0)

    @property
    def speed(self):
        """As the other end has set it."""
        return termios.tcgetattr(self._master)[4]

    def read(self):
        with suppress(OSError):
            return os.read(self._master, 4096)
        return b""

    def write(self, data):
        with suppress(OSError):
            os.write(self._master, data)

    def close(self):
        os.close(self._master)


class Uno:
    """It catches up with the clock whenever it is touched. Its port is pyserial on a pty."""

    def __init__(self, clock, config=None, sketch=None):
        self.chip = Chip(sketch or (wired_hex(config) if config else sketch_hex()), config=config)
        for key in self.chip.pins.keys() & GUARDS.values():
            self.chip.hold(self.chip.pins[key], 0)
        self._clock, self._start_s = clock, clock()
        self._port = None
        self._plugged = True

    @property
    def duty(self):
        self._catch_up()
        return self.chip.changes[-1][1:]

    @property
    def changes(self):
        """On the clock's time."""
        self._catch_up()
        return [Change(at_s + self._start_s, *duty) for at_s, *duty in self.chip.changes]

    def add_ticks(self, left, right):
        self._catch_up()
        self.chip.pulse(abs(left), abs(right))

    def reset(self):
        self._catch_up()
        self.chip.reset()

    def set_guard(self, name, high):
        self._catch_up()
        self.chip.hold(self.chip.pins[GUARDS[name]], None if high else 0)

    def set_battery_pin(self, volts):
        self._catch_up()
        self.chip.call("analog", self.chip.pins["battery.pin"], round(volts * 1000))

    def hang(self):
        self._catch_up()
        self.chip.call("hang")

    def unplug(self):
        self._plugged = False
        if self._port:
            self._port.pull()

    def plug_in(self):
        self._plugged = True

    def open_port(self, setting="auto"):
        if not self._plugged:
            raise OSError(errno.ENOENT, "No such file or directory")
        if self._port:
            self._port.close()
        self.reset()  # a pty has no DTR to do it
        self.chip.receive()
        self._port = _SteppedPort(self)
        return self._port

    def close(self):
        if self._port:
            self._port.close()
        self.chip.call("free")

    def _catch_up(self):
        assert self.chip.run_to(self._clock() - self._start_s), "the sketch crashed"


class _SteppedPort:
    """The product's SerialPort. Each call waits for its bytes to cross the pty."""

    def __init__(self, uno):
        self._uno, self._pty = uno, Pty()
        self._serial = SerialPort(self._pty.path)

    def read(self):
        if not self._pty:
            return self._serial.read()
        self._uno._catch_up()
        return self._carry(self._uno.chip.receive(), self._pty.write, self._serial.read)

    def write(self, data):
        if not self._pty:
            return self._serial.write(data)
        self._uno._catch_up()
        self._uno.chip.send(self._carry(data, self._serial.write, self._pty.read))

    def pull(self):
        if self._pty:
            self._pty.close()
        self._pty = None

    def close(self):
        self._serial.close()
        self.pull()

    @staticmethod
    def _carry(data, put, get):
        carried, deadline_s = b"", time.monotonic() + 30
        for start in range(0, len(data), 1024):
            put(data[start : start + 1024])
            while len(carried) < min(len(data), start + 1024):
                assert time.monotonic() < deadline_s, "the pty lost bytes"
                carried += get()
        return carried


class LiveUno:
    """An UNO at `path`, run by a thread. Opening `path` resets it, as it does a real one.

    On a busy machine its time runs slow, never fast, so judge delays by its own times: `changes`,
    `heard_s` and `time_s`.
    """

    def __init__(self, sketch=True, bootloader=False):
        """`sketch` is a hex file, True for this checkout's, or None for a board with none.

        `bootloader` is True for optiboot, or "old". That one hears only noise at optiboot's speed.
        """
        loader = old_bootloader_hex() if bootloader == "old" else bootloader and optiboot_hex()
        sketch = sketch_hex() if sketch is True else sketch
        self._chip = Chip(*filter(None, [sketch, loader]))
        self._bootloader = bootloader
        self._pty = Pty()
        self.path = self._pty.path
        self.changes = self._chip.changes
        self.time_s = 0.0
        self.heard_s = None
        """When the last bytes came."""
        self._resetting, self._closing = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def duty(self):
        return self.changes[-1][1:]

    def reset(self):
        self._resetting.set()

    def close(self):
        self._closing.set()
        self._thread.join()
        self._pty.close()
        self._chip.call("free")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def _run(self):
        chip, was_in_use, last_s = self._chip, False, time.monotonic()
        while not self._closing.wait(0.002):
            in_use, heard = self._pty.in_use, self._pty.read()
            reset = self._resetting.is_set() or (in_use and not was_in_use)
            if self._bootloader == "old" and heard.startswith(_AVRDUDE_GREETING):
                heard = heard if self._pty.speed == termios.B57600 else b""
            # avrdude pulses DTR just before it greets the bootloader, and a pty cannot carry that.
            if reset or (self._bootloader and heard.startswith(_AVRDUDE_GREETING)):
                self._resetting.clear()
                chip.reset()
                chip.receive()
            if heard:
                self.heard_s = chip.time_s
                chip.send(heard)
            was_in_use, now_s = in_use, time.monotonic()
            if not chip.run_to(chip.time_s + min(now_s - last_s, 0.02)):
                chip.reset()
            last_s, self.time_s = now_s, chip.time_s
            if (said := chip.receive()) and in_use:
                self._pty.write(said)
