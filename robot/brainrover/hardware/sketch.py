"""Building the motor sketch, flashing it, and asking an Arduino which one it runs.

It is built with Debian's packages, which Raspberry Pi OS has too, so nothing is downloaded.
"""

import re
import subprocess
import tempfile
import time
from contextlib import closing
from functools import cache
from pathlib import Path
from zlib import crc32

from brainrover.config import Config
from brainrover.core.errors import BrainroverError, InputError
from brainrover.hardware import wire, wiring
from brainrover.hardware.ports import RESET_WAIT_S, SerialPort, find_port
from brainrover.storage.atomic import write_atomic
from brainrover.storage.shipped import ARDUINO

SKETCH = ARDUINO / "brainrover_motors"
APT_PACKAGES = ("gcc-avr", "avr-libc", "arduino-core-avr", "avrdude")
AVR_PLATFORM = Path("/usr/share/arduino/hardware/arduino/avr")

_CORE = AVR_PLATFORM / "cores" / "arduino"
# Only what the sketch uses of the core. It has no malloc, and builds in a few seconds on a Pi.
_CORE_FILES = (
    "main.cpp",
    "abi.cpp",
    "HardwareSerial.cpp",
    "HardwareSerial0.cpp",
    "Print.cpp",
    "hooks.c",
    "wiring.c",
    "wiring_analog.c",
    "wiring_digital.c",
    "WInterrupts.c",
)
_TARGET = ("-mmcu=atmega328p", "-Os", "-ffunction-sections", "-fdata-sections")
_FLAGS = (
    *_TARGET,
    "-DF_CPU=16000000L",
    "-DARDUINO=10807",
    "-DARDUINO_AVR_UNO",
    "-DARDUINO_ARCH_AVR",
    "-DDECIMAL_DIG=__DECIMAL_DIG__",  # Debian's compiler lacks it, and the core needs it
    f"-I{_CORE}",
    f"-I{AVR_PLATFORM / 'variants' / 'standard'}",
)
_CPP = ("avr-g++", "-x", "c++", "-std=gnu++11", "-fno-exceptions", "-fno-threadsafe-statics")
_BOOTLOADER_BAUDS = (115_200, 57_600)  # optiboot, and the Nano's old bootloader
_INSTALL = f"Install it with `sudo apt install {' '.join(APT_PACKAGES)}`."


def sketch_constants(source: Path = SKETCH) -> dict[str, int]:
    """The sketch's named numbers, such as its pins, read from its source."""
    text = "".join(path.read_text() for path in sorted(source.glob("*.[hi]*")))
    return {name: int(value) for name, value in re.findall(r"constexpr \w+ (\w+) = (\d+);", text)}


def sketch_version(source: Path = SKETCH) -> int:
    """The version that an Arduino reports once it runs this source."""
    return sketch_constants(source)["SKETCH_VERSION"]


@cache
def sketch_build(source: Path = SKETCH) -> int:
    """A checksum of all that goes into the built sketch, which the Arduino reports too."""
    files = [path.read_bytes() for path in sorted(source.glob("*.[hi]*"))]
    return crc32(repr((files, _FLAGS, _CPP, _CORE_FILES)).encode())


def sketch_name() -> str:
    """The version and the build, as in `Link.sketch`."""
    return f"{sketch_version()}-{sketch_build():08x}"


def is_wanted(greeting: wire.Greeting | None, config: Config) -> bool:
    """Whether that is this release's sketch, made for this robot's wiring."""
    wanted = sketch_build(), wiring.checksum(config)
    return greeting is not None and (greeting.build, greeting.wiring) == wanted


def build_sketch(folder: Path, source: Path = SKETCH) -> Path:
    """Compile the sketch with the default wiring, and return its Intel hex file, in `folder`."""
    if not _CORE.is_dir():
        raise InputError(f"The Arduino core is not in {AVR_PLATFORM}. {_INSTALL}")
    what = "Building the sketch"
    flags = (*_FLAGS, f"-DSKETCH_BUILD={sketch_build(source)}UL")
    with tempfile.TemporaryDirectory() as scratch:
        objects = []
        for path in [*source.glob("*.ino"), *(_CORE / name for name in _CORE_FILES)]:
            compiler = ("avr-gcc", "-std=gnu11") if path.suffix == ".c" else _CPP
            objects.append(f"{scratch}/{path.name}.o")
            _run(what, *compiler, *flags, "-c", str(path.absolute()), "-o", objects[-1])
        elf, built = f"{scratch}/sketch.elf", Path(scratch, "sketch.hex")
        _run(what, "avr-gcc", *_TARGET, "-Wl,--gc-sections", *objects, "-o", elf)
        _run(what, "avr-objcopy", "-O", "ihex", "-R", ".eeprom", elf, str(built))
        folder.mkdir(parents=True, exist_ok=True)
        write_atomic(hex_file := folder / f"{SKETCH.name}.hex", built.read_bytes())
    return hex_file


def flash(hex_file: Path, port: str = "auto", config: Config | None = None) -> None:
    """Write through the bootloader, which survives a cut, and verify by reading back.

    The sketch gets the wiring of `config`, if that is given.
    """
    try:
        image = hex_file.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {hex_file}: {error.strerror}. Build it again.") from error
    device = find_port(port)
    # avrdude ignores the lock that a running robot holds, and would talk across it.
    SerialPort(device).close()
    # A copy under a plain name, since avrdude splits a file's name at its colons.
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "sketch.hex").write_bytes(wiring.rewire(image, config) if config else image)
        failures = []
        for baud in _BOOTLOADER_BAUDS:
            try:
                return _run(
                    f"Flashing the Arduino at {device} (an UNO or Nano, with pins 0 and 1 free?)",
                    *("avrdude", "-q", "-p", "atmega328p", "-c", "arduino", "-b", str(baud), "-D"),
                    *("-x", "attempts=2"),  # each takes 5 s at the other bootloader's speed
                    *("-P", str(Path(device).absolute()), "-U", "flash:w:sketch.hex:i"),
                    folder=scratch,
                )
            except BrainroverError as error:
                failures.append(error)
        raise failures[0]


def ask_version(port: str = "auto", wait_s: float = 3.0) -> int | None:
    """The version of the sketch on the Arduino, or None if it runs some other sketch. Blocks."""
    greeting = ask_greeting(port, wait_s)
    return greeting.sketch_version if greeting else None


def ask_greeting(port: str = "auto", wait_s: float = 3.0) -> wire.Greeting | None:
    with closing(SerialPort(port)) as line:
        reader = wire.ReportReader()
        hello_at_s = time.monotonic() + RESET_WAIT_S
        deadline_s = hello_at_s + wait_s
        try:
            while time.monotonic() < deadline_s:
                if time.monotonic() >= hello_at_s:
                    line.write(wire.Command(wire.HELLO).encode())
                time.sleep(0.05)
                for report in reader.feed(line.read()):
                    if isinstance(report, wire.Greeting):
                        return report
        except OSError as error:
            raise InputError("The Arduino was unplugged. Check its USB cable.") from error
    return None


def _run(what: str, *command: str, folder: str | None = None) -> None:
    try:
        done = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=180
        )
    except FileNotFoundError as error:
        raise InputError(f"{command[0]} is missing. {_INSTALL}") from error
    except subprocess.TimeoutExpired as error:
        raise BrainroverError(f"{what} failed: {command[0]} did not finish.") from error
    if done.returncode:
        last_lines = "\n".join([line for line in done.stderr.splitlines() if line.strip()][-8:])
        raise BrainroverError(f"{what} failed:\n{last_lines}")
