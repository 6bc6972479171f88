from math import inf, pi

import pytest

from brainrover.core.messages import Odometry
from brainrover.gate.echo_memory import EchoMemory
from brainrover.gate.ranging import Clearance


def remember(*steps):
    """Each step is a side, its echo and perhaps the odometry then."""
    memory = EchoMemory(0.1)
    for index, (side, echo_m, *odometry) in enumerate(steps):
        clear = {side: Clearance(4.0, index / 10, echo_m=echo_m)}
        memory.update(index / 10, clear, Odometry(*odometry))
    return memory


def test_an_echo_ahead_is_met_by_the_body():
    assert remember(("front", 0.5)).free_m(0.0) == pytest.approx(0.5, abs=0.01)
    assert remember(("front", 0.5), ("left", None, 0.2)).free_m(0.0) == pytest.approx(0.3, abs=0.01)


def test_a_wall_at_the_side_matters_only_after_turning_to_it():
    assert remember(("left", 0.1)).free_m(0.02) == inf
    assert remember(("left", 0.1), ("right", None, 0, pi / 2)).free_m(0) == pytest.approx(0.1, 0.05)


@pytest.mark.parametrize("echoes", [[3.0, 3.01, 3.0], [4.0] * 3, [None] * 10])
def test_what_a_beam_keeps_looking_through_is_forgotten(echoes):
    steps = [("front", echo_m) for echo_m in [0.6, *echoes]]
    assert remember(*steps[:-1]).free_m(0.0) < 1
    assert remember(*steps).free_m(0.0) == inf


def test_a_sonar_that_sticks_at_one_range_clears_nothing():
    assert remember(("front", 0.6), *[("front", 3.0)] * 30).free_m(0.0) < 1


def test_what_has_left_the_beam_is_kept_until_it_is_left_behind():
    memory = remember(("front", 0.3), *[("front", 4.0, 0.1)] * 30)
    assert 0.15 < memory.free_m(0.02) < 0.25
    for time_s, driven_m, kept in (999, 0.1, True), (1000, -1, False), (1001, 0.1, False):
        memory.update(time_s, {}, Odometry(driven_m))
        assert (memory.free_m(0.02) < inf) == kept


@pytest.mark.parametrize(("echoes", "remembered"), [([0.3], False), ([0.3, 3.0, 0.31], True)])
def test_an_echo_from_a_place_that_was_watched_has_to_come_twice(echoes, remembered):
    memory = remember(*[("front", echo_m) for echo_m in [3.0] * 5 + echoes])
    assert (memory.free_m(0.0) < 1) == remembered
