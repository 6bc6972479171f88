"""Building the sketch, and flashing it with real avrdude through optiboot."""

import shutil
import subprocess

import pytest

from brainrover.config import Config
from brainrover.core.errors import BrainroverError, InputError
from brainrover.hardware import sketch, wire
from brainrover.hardware.sketch import SKETCH, ask_version, build_sketch, flash, sketch_version
from tests.hil.emulator import LiveUno
from tests.hil.toolchain import need_avr, sketch_hex
from tests.needs import need_tool


def test_any_edit_makes_another_build(tmp_path):
    source = shutil.copytree(SKETCH, tmp_path / "same")
    assert sketch.sketch_build(source) == sketch.sketch_build()
    source = shutil.copytree(SKETCH, tmp_path / "edited")
    (source / "pins.h").write_text((SKETCH / "pins.h").read_text().replace("IN1 = 4", "IN1 = 8"))
    assert sketch.sketch_build(source) != sketch.sketch_build()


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


@pytest.mark.realtime
def test_a_nano_with_the_old_bootloader_is_flashed_for_its_own_wiring():
    need_tool("avrdude")
    config = Config(motors={"board": "nano", "driver": "drv8833"}, battery={"pin": "A7"})
    with LiveUno(None, bootloader="old") as nano:
        flash(sketch_hex(), nano.path, config)
        greeting = sketch.ask_greeting(nano.path, wait_s=60)
    assert sketch.is_wanted(greeting, config)
    assert not sketch.is_wanted(greeting, Config())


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
