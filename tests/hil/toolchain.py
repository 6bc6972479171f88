"""What the emulator needs built: the sketch, the bootloader and the simavr harness."""

import atexit
import ctypes
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from brainrover.hardware import wiring
from brainrover.hardware.sketch import AVR_PLATFORM, build_sketch
from tests.needs import missing, need_tool


@cache
def _folder():
    folder = tempfile.mkdtemp(prefix="brainrover-hil-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def need_avr():
    need_tool("avr-g++")
    if not AVR_PLATFORM.is_dir():
        missing("arduino-core-avr")


@cache
def sketch_hex():
    need_avr()
    return build_sketch(_folder())


def wired_hex(config):
    """The sketch, with the table of pins that these settings give."""
    path = _folder() / f"{wiring.table(config).hex()}.hex"
    path.write_bytes(wiring.rewire(sketch_hex().read_bytes(), config))
    return path


def old_bootloader_hex():
    """That of older Nanos and of most copies, as Debian ships it."""
    need_avr()
    return AVR_PLATFORM / "bootloaders/atmega/ATmegaBOOT_168_atmega328.hex"


@cache
def optiboot_hex():
    """The UNO's bootloader. With its LED flashes, Debian's compiler overflows the boot area."""
    need_avr()
    elf, built = _folder() / "optiboot.elf", _folder() / "optiboot.hex"
    flags = (
        "-Os -fno-inline-small-functions -fno-split-wide-types -mmcu=atmega328p -nostartfiles "
        "-nostdlib -DF_CPU=16000000L -DLED_START_FLASHES=0 -DBAUD_RATE=115200 -Wl,--relax "
        "-Wl,--gc-sections,--section-start=.text=0x7e00,--section-start=.version=0x7ffe"
    )
    source = AVR_PLATFORM / "bootloaders" / "optiboot" / "optiboot.c"
    subprocess.run(["avr-gcc", *flags.split(), source, "-o", elf], check=True)
    subprocess.run(
        ["avr-objcopy", "-j", ".text", "--set-start=0", "-O", "ihex", elf, built], check=True
    )
    return built


@cache
def harness():
    if not Path("/usr/include/simavr/sim_avr.h").exists():
        missing("libsimavr-dev")
    built, source = _folder() / "uno.so", Path(__file__).with_name("uno.c")
    command = [need_tool("gcc"), "-O2", "-shared", "-fPIC", source, "-o", built, "-lsimavr"]
    subprocess.run(command, check=True)
    library = ctypes.CDLL(str(built))
    library.uno_new.restype = ctypes.c_void_p
    library.uno_cycle.restype = ctypes.c_uint64
    return library
