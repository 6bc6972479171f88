"""Building the sketch, and flashing it with real avrdude through optiboot."""

import hashlib
import shutil
import subprocess

import pytest

from brainrover.core.errors import BrainroverError, InputError
from brainrover.hardware import sketch, wire
from brainrover.hardware.sketch import SKETCH, ask_version, build_sketch, flash, sketch_version
from tests.hil.emulator import LiveUno
from tests.hil.toolchain import need_avr, sketch_hex
from tests.needs import need_tool

RELEASED = {1: "eb70a97372bff181"}


def test_a_changed_sketch_has_a_new_version():
    """Robots are flashed only when the version differs. Raise it, and add its digest above."""
    source = "".join(path.read_text() for path in sorted(SKETCH.glob("*.[hi]*")))
    assert hashlib.sha256(source.encode()).hexdigest()[:16] == RELEASED.get(sketch_version())


def test_both_ends_name_one_protocol_and_baud_rate():
    constants = sketch.sketch_constants()
    assert (constants["PROTOCOL_VERSION"], constants["BAUD"]) == (wire.PROTOCOL_VERSION, wire.BAUD)


def test_a_blank_board_is_flashed_and_then_gives_its_version(tmp_path):
    need_tool("avrdude")
    hex_file = shutil.copy(sketch_hex(), tmp_path / "-it's: a sketch.hex")
    with LiveUno(None, bootloader=True) as uno:
        assert ask_version(uno.path, wait_s=0.2) is None
        flash(hex_file, uno.path)
        assert ask_version(uno.path, wait_s=60) == sketch_version()
        assert uno.duty == (0, 0)


def test_the_arduino_ides_own_builder_takes_it_and_it_has_no_heap(tmp_path):
    need_avr()
    subprocess.run(
        [
            *(need_tool("arduino-builder"), "-compile", "-fqbn", "arduino:avr:uno"),
            *("-hardware", "/usr/share/arduino/hardware", "-tools", "/usr/bin"),
            *("-hardware", "/usr/share/arduino-builder", "-build-path", tmp_path),
            *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"),
            SKETCH / f"{SKETCH.name}.ino",
        ],
        check=True,
    )
    symbols = subprocess.check_output(["avr-nm", *tmp_path.glob("*.elf")], text=True).split()
    assert "main" in symbols
    assert not {"malloc", "delay"} & set(symbols)


def test_a_mistake_in_the_source_is_shown(tmp_path):
    need_avr()
    source = shutil.copytree(SKETCH, tmp_path / "source")
    (source / "pins.h").write_text("#error a slip\n")
    with pytest.raises(BrainroverError, match="Building the sketch failed"):
        build_sketch(tmp_path, source)
    assert not list(tmp_path.glob("*.hex"))


def test_missing_tools_and_files_are_named(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"Cannot read .*gone\.hex"):
        flash(tmp_path / "gone.hex", str(tmp_path / "port"))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="apt install gcc-avr"):
        build_sketch(tmp_path)
