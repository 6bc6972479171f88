"""Settings under which the wearer could not drive are named in the status."""

from contextlib import closing

import pytest

from brainrover.config.file import update_config
from brainrover.console import describe
from tests.service.bench import Bench


@pytest.mark.parametrize(
    ("controller", "switch", "warned"),
    [("sweep", False, True), ("sweep", True, False), ("step", False, False)],
)
def test_a_controller_for_one_switch_needs_it_turned_on(tmp_path, controller, switch, warned):
    driving = {"controller": controller, "switch": switch}
    update_config(tmp_path / "robot.toml", {"driving": driving})
    with closing(Bench(tmp_path).service) as service:
        warnings = describe.status(service.view)["warnings"]
    assert any("Turn the switch on" in warning for warning in warnings) == warned
