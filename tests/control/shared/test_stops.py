"""STOP pauses the maze's errand, wherever it comes."""

import pytest

from brainrover.loop.requests import Stop
from tests.control.shared.errands import Errand


@pytest.mark.parametrize(("turned_rad", "encoder_ticks_per_m"), [(0.5, 1000), (1.2, 0), (2, 1000)])
def test_stop_in_mid_turn_does_not_lose_the_errand(turned_rad, encoder_ticks_per_m):
    errand = Errand(motors={"encoder_ticks_per_m": encoder_ticks_per_m})
    errand.set_off()
    errand.until(lambda: "home" in errand.status.plan.state)
    heading_rad = errand.world.pose.heading_rad
    errand.until(lambda: abs(errand.world.pose.heading_rad - heading_rad) > turned_rad)
    errand.trial.robot.submit(Stop())
    errand.wait(3)
    errand.arm()
    assert errand.go() == () and errand.status.plan.state.startswith("paused")
    errand.go("forward")
    assert errand.delivered
