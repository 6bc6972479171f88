from contextlib import closing

import pytest

from brainrover.config.file import update_config
from brainrover.console import describe
from tests.service.bench import Bench

NO_CAMERA, NO_SOUND = "No camera found.", "Cannot play sounds."


@pytest.mark.parametrize(
    ("settings", "warnings"),
    [
        ({}, [NO_SOUND]),
        ({"camera": {"kind": "usb"}}, [NO_CAMERA, NO_SOUND]),
        ({"driving": {"controller": "shared"}}, [NO_CAMERA, NO_SOUND]),
    ],
)
def test_sounds_and_a_wanted_camera_warn_while_they_fail(tmp_path, settings, warnings):
    update_config(tmp_path / "robot.toml", settings)
    bench = Bench(tmp_path)
    with closing(bench.service) as service:
        devices = service.backend.devices
        devices.camera.trouble, devices.sounds.trouble = NO_CAMERA, NO_SOUND
        bench.run(0.2)
        assert describe.status(service.view)["warnings"] == warnings
        devices.camera.trouble = devices.sounds.trouble = ""
        bench.run(0.2)
        assert describe.status(service.view)["warnings"] == []
