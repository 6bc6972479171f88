import runpy
import subprocess
from xml.etree import ElementTree

import pytest
from gpiozero.pins.mock import MockFactory

from brainrover.config import Config
from brainrover.config.drivers import DRIVERS
from brainrover.config.pins import claim_pins
from brainrover_host.wiring.parts import HEADER, boards
from tests.faults.guards import SETTINGS
from tests.needs import ROOT
from tests.running import BIN


def test_the_build_guide_is_current():
    for path, text in runpy.run_path(str(ROOT / "tools" / "wiring.py"))["files"]().items():
        assert path.read_text("utf-8") == text, f"{path.name} is out of date: run `make docs`"


def test_the_header_is_numbered_as_gpiozero_has_it():
    pins = MockFactory().board_info.headers["J8"].pins
    assert [pins[place].name for place in HEADER] == [f"GPIO{n}" for n in range(28)]


@pytest.mark.parametrize("driver", DRIVERS)
def test_every_pin_in_use_is_drawn_and_no_other(driver):
    tables = {"motors": {"driver": driver}, "sonars": {"fitted": ["front", "right"]}}
    config = Config(**SETTINGS, **tables, arm={"enabled": driver == "l298n"})
    pi, arduino = (
        {wire.setting: wire.pin for part in parts for wire in part.wires}
        for parts in boards(config).values()
    )
    assert arduino == config.arduino_pins
    claimed = claim_pins(config.sonars, config.arm, config.button, config.sounds)
    assert {int(pin.split()[1]): key for key, pin in pi.items()} == claimed


def test_the_command_draws_the_makers_own_robot_or_names_the_slip(tmp_path):
    def run(text):
        (tmp_path / "robot.toml").write_text(text)
        command = [BIN / "brainrover", "wiring", "robot.toml", "--out", "mine.svg"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    refused = run("motors.left_pwm_pin = 12")
    assert refused.returncode == 2 and "motors.left_pwm_pin" in refused.stderr
    assert not (tmp_path / "mine.svg").exists()
    done = run('motors = { board = "nano", driver = "l9110", left_pwm_pin = 11 }')
    assert "Arduino Nano | D11 " in done.stdout
    assert {"Nano", "L9110", "D11"} <= set(
        ElementTree.parse(tmp_path / "mine.svg").getroot().itertext()
    )
