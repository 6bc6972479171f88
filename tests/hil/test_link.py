"""MotorLink, against the twin and against the compiled sketch through pyserial."""

import pytest

from brainrover.config.motors import MotorsConfig
from brainrover.core.messages import STILL, Motion
from brainrover.hardware.motors import MotorLink
from tests.hardware.drive import run

AHEAD = Motion(0.3)


@pytest.fixture
def link(board, clock):
    link = MotorLink(MotorsConfig(), clock, board.open_port)
    assert run(link, clock, STILL, 0.3).ready
    run(link, clock, AHEAD, 0.4)
    assert min(board.duty) > 0.5
    return link


def assert_resumes_only_after_a_stop(link, board, clock):
    state = run(link, clock, AHEAD, 1.5)
    assert (state.ready, state.resets, board.duty) == (True, 1, (0, 0))
    run(link, clock, STILL, 0.05)
    run(link, clock, AHEAD, 0.3)
    assert min(board.duty) > 0.5


def test_odometry_follows_the_duty(link, clock):
    before = run(link, clock, Motion(0.2, 0.5), 0.2)
    after = run(link, clock, Motion(0.2, 0.5), 1)
    assert after.odometry.distance_m - before.odometry.distance_m == pytest.approx(0.2, abs=0.005)
    assert after.odometry.heading_rad - before.odometry.heading_rad == pytest.approx(0.5, abs=0.03)
    assert (after.resets, after.detail) == (0, "")
    assert clock() - after.time_s <= 0.11


def test_a_reboot_is_noticed(link, board, clock):
    travelled_m = link.poll().odometry.distance_m
    board.reset()
    assert_resumes_only_after_a_stop(link, board, clock)
    assert "restarted" in link.poll().detail
    assert link.poll().odometry.distance_m == pytest.approx(travelled_m + 0.04, abs=0.04)


def test_a_frozen_loop_stops_the_motors(link, board, clock):
    clock.advance(0.25)
    assert board.duty == (0, 0)
    assert_resumes_only_after_a_stop(link, board, clock)
    assert "heard nothing" in link.poll().detail


def test_a_pause_while_standing_is_no_fault(link, board, clock):
    run(link, clock, STILL, 0.2)
    clock.advance(2.5)
    state = run(link, clock, STILL, 0.15)
    assert (state.ready, state.resets) == (True, 0)
    run(link, clock, AHEAD, 0.3)
    assert min(board.duty) > 0.5


def test_a_pulled_cable_reconnects_stopped(link, board, clock):
    board.unplug()
    state = run(link, clock, AHEAD, 0.3)
    assert (state.ready, state.resets, board.duty) == (False, 1, (0, 0))
    assert "unplugged" in state.detail
    board.plug_in()
    assert_resumes_only_after_a_stop(link, board, clock)
