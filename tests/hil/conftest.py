from contextlib import closing

import pytest

from brainrover.core.clock import ManualClock
from brainrover.sim.sketch_twin import SketchTwin
from tests.hil.emulator import Uno


@pytest.fixture
def clock():
    return ManualClock(100.0)


@pytest.fixture
def uno(clock):
    """The compiled sketch, in lock step with `clock`."""
    with closing(Uno(clock)) as uno:
        yield uno


@pytest.fixture(params=["twin", "sketch"])
def board(request, clock):
    """The Python twin, and then the compiled sketch."""
    return SketchTwin(clock, 0) if request.param == "twin" else request.getfixturevalue("uno")
