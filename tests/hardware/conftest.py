import pytest

from brainrover.core.clock import ManualClock
from tests.hardware.header import mock_pins


@pytest.fixture
def clock():
    return ManualClock(100.0)


@pytest.fixture
def factory():
    with mock_pins() as factory:
        yield factory
