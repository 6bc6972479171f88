"""A Pi that runs an earlier release updates to this code, and rolls back."""

import pytest

from brainrover.config.file import load_config
from tests.deploy.laptop import release
from tests.deploy.test_robot import Robot
from tests.hil.emulator import LiveUno
from tests.plugins.installing import install_example
from tests.waiting import wait_for

pytestmark = pytest.mark.realtime


@pytest.fixture
def uno():
    with LiveUno(None, bootloader=True) as uno:
        yield uno


@pytest.mark.parametrize("commit", ["9432a39"])
def test_it_updates_with_its_plug_ins_and_rolls_back(commit, pi, uno, tmp_path_factory):
    root = release(commit, tmp_path_factory.mktemp("release"))
    robot = Robot(pi, uno, tmp_path_factory, version="0.9", root=root)
    robot.run("push", root / "tests/formats/v1/alpha-calibrated.brm", "--wearer=Ann")

    def running():
        wait_for(lambda: robot.api("status")["motors"]["ready"])
        status, paradigms = robot.api("status"), robot.api("options")["paradigms"]
        assert (status["wearer"], status["model"]["name"]) == ("Ann", "alpha-calibrated.brm")
        return status["version"], "code" in status, "blink" in paradigms

    assert running() == ("0.9", False, False)
    new = robot.another_laptop(sketch=2)
    install_example(new.package.parent)
    new.run("deploy", "robot")
    assert running() == ("1.0", True, True)
    assert robot.api("status")["motors"]["sketch"].startswith("2-")

    plain = robot.store.config_path.read_text()
    newer = plain + '[driving]\ncontroller = "sweep"  # a note\n[wifi]\nhotspot = false\n[cliff]\n'
    robot.store.config_path.write_text(newer + 'left_pin = "A1"\n')
    refused = new.run("rollback", "robot", code=2).stderr
    assert 'does not know cliff.left_pin = "A1"' in refused
    assert robot.store.config_path.read_text() == newer + 'left_pin = "A1"\n'
    robot.store.config_path.write_text(newer)
    done = new.run("rollback", "robot").stderr
    assert "cannot read driving.controller, wifi.hotspot" in done and "Flashed sketch 1" in done
    assert running() == ("0.9", False, False)
    robot.run("rollback")  # the old laptop tool, too
    assert running() == ("1.0", True, True)
    assert "Took back" in new.run("deploy", "robot").stderr
    config = load_config(robot.store.config_path)
    assert (config.driving.controller, config.wifi.hotspot) == ("sweep", False)
