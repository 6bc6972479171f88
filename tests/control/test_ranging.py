from math import inf

import pytest

from brainrover.core.messages import Echo, Odometry, Ping
from brainrover.gate.ranging import SONAR_RANGE_M, RangeTracker


def track(readings, side="front", step_m=0.0, step_rad=0.0):
    """Each reading is a range, or an Echo that has none."""
    tracker = RangeTracker(side)
    for index, reading in enumerate(readings):
        heard = (reading, None) if isinstance(reading, Echo) else (Echo.HEARD, reading)
        odometry = Odometry(index * step_m, index * step_rad)
        clear = tracker.update(Ping(*heard, index / 10), odometry)
    return clear


def test_nearer_is_believed_at_once_and_farther_the_third_time():
    assert track([2.0, 2.01, 0.3]).range_m == 0.3
    assert track([0.3, 2.0, Echo.FAR]).range_m == 0.3
    assert track([0.3, 2.0, Echo.FAR, 2.5]).range_m == 2.0


def test_lost_echoes_are_bridged_by_odometry_for_a_second():
    clear = track([1.0, *[Echo.NONE] * 10], step_m=0.05)
    assert clear.range_m == pytest.approx(0.5) and clear.echo_m is None
    assert track([1.0, *[Echo.NONE] * 11], step_m=0.05).range_m == SONAR_RANGE_M


def test_a_closing_wall_at_the_side_is_carried_forward_too():
    clear = track([0.3, 0.28, 0.26, Echo.NONE, Echo.NONE], "left", step_m=0.05)
    assert (clear.range_m, clear.slope) == pytest.approx((0.22, -0.4))


def test_the_step_at_a_door_frame_is_no_slope():
    assert track([2.0, 0.3, 0.3], "left", step_m=0.05).slope == 0
    assert track([2.0, 0.5, 0.2], "left", step_m=0.05).slope == 0


def test_turning_away_forgets_the_old_view():
    assert track([0.2, 2.0], step_rad=0.4).range_m == 2.0
    assert track([0.2, Echo.NONE], step_rad=0.4).range_m == SONAR_RANGE_M


def test_a_dead_sonar_grows_old():
    assert track([1.0, Echo.DEAD, Echo.DEAD]).time_s == 0


def test_a_front_sonar_that_repeats_itself_under_way_counts_as_silent():
    assert track([1.5] * 3, step_m=0.05).time_s == 0.2
    assert track([1.5] * 4, step_m=0.05).time_s == -inf
    assert track([1.5] * 10).time_s == 0.9
