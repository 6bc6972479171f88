from math import copysign, exp, inf, nan
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from brainrover.config.motors import MotorsConfig
from brainrover.core.clock import ManualClock
from brainrover.core.messages import STILL, Motion
from brainrover.hardware import wire
from brainrover.hardware.motors import MotorLink
from brainrover.sim.sketch_twin import SketchTwin
from tests.hardware.drive import run


class Rig:
    """A link to the twin, whose wheels lag and may be weaker or stronger than configured."""

    def __init__(self, gains=(1, 1), boot_s=0, **settings):
        self.clock, self.config, self.gains = ManualClock(), MotorsConfig(**settings), gains
        self.twin = SketchTwin(self.clock, boot_s)
        self.link = MotorLink(self.config, self.clock, self.twin.open_port)
        self.speed_m_s, self.rolled_m, self.encoders = [0.0, 0.0], [0.0, 0.0], [1, 1]
        self.fastest_m_s = 0.0

    def ready(self):
        assert self.run(STILL, 0.3).ready
        return self

    def run(self, motion, seconds, tick_s=0.05):
        return run(self.link, self.clock, motion, seconds, tick_s, lambda: self.roll(tick_s))

    def roll(self, dt_s):
        config, ticks = self.config, [0, 0]
        for side, duty in enumerate(self.twin.duty):
            share = max(0, abs(duty) - config.min_duty) / (1 - config.min_duty)
            goal = copysign(share * config.top_speed_m_s * self.gains[side], duty)
            self.speed_m_s[side] += (goal - self.speed_m_s[side]) * (1 - exp(-dt_s / 0.12))
            before = int(self.rolled_m[side] * config.encoder_ticks_per_m)
            self.rolled_m[side] += abs(self.speed_m_s[side]) * dt_s
            now = int(self.rolled_m[side] * config.encoder_ticks_per_m)
            ticks[side] = (now - before) * self.encoders[side]
        self.fastest_m_s = max(self.fastest_m_s, *self.speed_m_s)
        self.twin.add_ticks(*ticks)

    def overhear(self):
        heard = []
        self.twin.line = lambda data: heard.append((self.clock(), data)) or data
        return heard


@pytest.mark.parametrize("speed_m_s", [0.05, 0.5, -0.1])
def test_the_defaults_creep_and_reach_full_speed(speed_m_s):
    rig = Rig().ready()
    odometry = rig.run(Motion(speed_m_s), 2).odometry
    assert rig.speed_m_s == pytest.approx([speed_m_s] * 2, abs=0.002)
    assert odometry.speed_m_s == pytest.approx(speed_m_s, abs=0.002)


@pytest.mark.parametrize("tick_s", [0.01, 0.05])
def test_odometry_from_duty_matches_true_wheels(tick_s):
    rig = Rig().ready()
    rig.run(Motion(0.3), 2, tick_s)
    odometry = rig.run(STILL, 1, tick_s).odometry
    assert odometry.distance_m == pytest.approx(rig.rolled_m[0], abs=0.012)
    assert odometry.speed_m_s == 0


@pytest.mark.parametrize("ticks_per_m", [0, 500])
def test_flips_change_the_pins_and_not_the_odometry(ticks_per_m):
    rig = Rig(flip_left=True, encoder_ticks_per_m=ticks_per_m).ready()
    odometry = rig.run(Motion(0.2), 2).odometry
    assert rig.twin.duty[0] == -rig.twin.duty[1] < 0
    assert (odometry.distance_m > 0.3, odometry.heading_rad) == (True, 0)


def test_trim_evens_out_a_weak_wheel():
    rig = Rig(gains=(1 / 1.1, 1 / 0.9), trim=0.1).ready()
    odometry = rig.run(Motion(0.3), 2).odometry
    assert rig.speed_m_s == pytest.approx([0.3, 0.3], abs=0.003)
    assert odometry.turn_rad_s == pytest.approx(0, abs=0.03)


def test_turn_scale_drives_the_wheels_harder_for_the_same_turn():
    rig = Rig(turn_scale=2).ready()
    assert rig.run(Motion(0, 1), 2).odometry.turn_rad_s == pytest.approx(1, abs=0.02)
    assert rig.speed_m_s == pytest.approx([-0.16, 0.16], abs=0.003)


def test_a_curve_that_is_too_fast_keeps_its_shape():
    odometry = Rig(top_speed_m_s=0.3).ready().run(Motion(0.5, 1), 1).odometry
    assert odometry.speed_m_s / odometry.turn_rad_s == pytest.approx(0.5, rel=0.03)


@pytest.mark.parametrize("ticks_per_m", [100, 10_000])
@pytest.mark.parametrize("speed_m_s", [0.05, 0.4, -0.1])
def test_encoders_hold_the_speed_of_mismatched_motors(ticks_per_m, speed_m_s):
    rig = Rig(gains=(0.85, 1.1), encoder_ticks_per_m=ticks_per_m).ready()
    rig.run(Motion(speed_m_s), 3)
    before = list(rig.rolled_m)
    state = rig.run(Motion(speed_m_s), 20)  # long enough for the counts to wrap
    for side in (0, 1):
        assert (rig.rolled_m[side] - before[side]) / 20 == pytest.approx(abs(speed_m_s), rel=0.02)
    assert abs(state.odometry.distance_m) == pytest.approx(sum(rig.rolled_m) / 2, abs=0.04)
    assert state.resets == 0


@pytest.mark.parametrize("speed_m_s", [0.1, 0.3, 0.5])
def test_the_speed_loop_hardly_overshoots(speed_m_s):
    rig = Rig(encoder_ticks_per_m=1000).ready()
    rig.run(Motion(speed_m_s), 3)
    assert rig.fastest_m_s <= speed_m_s * 1.1


def test_a_dead_encoder_stops_the_robot_instead_of_racing_it():
    rig = Rig(encoder_ticks_per_m=100).ready()
    rig.run(Motion(0.2), 1)
    rig.encoders[1] = 0
    state = rig.run(Motion(0.2), 1.2)
    assert (state.resets, rig.twin.duty) == (1, (0, 0))
    assert "right wheel" in state.detail
    assert rig.fastest_m_s < 0.3


def test_starts_that_end_before_the_wheels_move_are_no_stall():
    rig = Rig(encoder_ticks_per_m=100).ready()
    for _ in range(20):
        rig.run(Motion(0.5), 0.05)
        state = rig.run(STILL, 0.3)
    assert state.resets == 0


@pytest.mark.parametrize("ticks_per_m", [0, 100, 1000])
def test_sound_wheels_leave_nothing_to_presume(ticks_per_m):
    rig = Rig(gains=(0.85, 1.1), encoder_ticks_per_m=ticks_per_m).ready()
    for motion in (Motion(0.05), STILL, Motion(0.5), Motion(0, 1.2), Motion(-0.1), STILL):
        state = rig.run(motion, 1.5)
    assert state.presumed is None


@pytest.mark.parametrize("jammed", [False, True])
def test_a_silent_encoder_is_counted_both_as_a_jam_and_as_dead(jammed):
    rig = Rig(encoder_ticks_per_m=1000).ready()
    rig.run(Motion(0.3), 1)
    rig.encoders[1] = 0
    if jammed:
        rig.gains, rig.speed_m_s[1] = (1, 0), 0.0
    state = rig.run(Motion(0.3), 2)
    right, wrong = (state.odometry, state.presumed) if jammed else (state.presumed, state.odometry)
    left_m, right_m = rig.rolled_m
    assert right.distance_m == pytest.approx((left_m + right_m) / 2, abs=0.01)
    assert right.heading_rad == pytest.approx(
        (right_m - left_m) / rig.config.wheel_base_m, abs=0.12
    )
    assert abs(wrong.heading_rad - right.heading_rad) > 0.8


@pytest.mark.parametrize("dies", [False, True])
def test_wheels_are_presumed_to_keep_pace_while_their_reports_are_lost(dies):
    rig = Rig(encoder_ticks_per_m=1000).ready()
    rig.run(Motion(0.3), 2, 0.01)
    rig.twin.line = lambda data: b""
    rig.run(Motion(0.3), 0.05, 0.01)
    rig.encoders[1] = int(not dies)
    rig.run(Motion(0.3), 0.15, 0.01)
    rig.twin.line = None
    state = rig.run(STILL, 1, 0.01)
    assert (state.presumed is not None) == dies
    assert (state.presumed or state.odometry).heading_rad == pytest.approx(0, abs=0.08)


@pytest.mark.parametrize("ticks_per_m", [0, 1000])
@pytest.mark.parametrize("mishap", ["reset", "pause", "unplug", "unplug and lose power"])
def test_travel_is_accounted_for_when_the_link_breaks_off(mishap, ticks_per_m):
    rig = Rig(boot_s=1.4, encoder_ticks_per_m=ticks_per_m)
    rig.run(STILL, 2)
    rig.run(Motion(0.5), 2, 0.01)
    if mishap == "pause":
        for _ in range(100):
            rig.clock.advance(0.01)
            rig.roll(0.01)
    if "unplug" in mishap:
        rig.twin.unplug()
    if mishap in ("reset", "unplug and lose power"):
        rig.twin.reset()
    rig.run(Motion(0.5), 1, 0.01)
    rig.twin.plug_in()
    state = rig.run(STILL, 4)
    odometry = state.presumed if mishap == "unplug" else state.odometry
    assert (state.ready, state.resets) == (True, 1)
    assert odometry.distance_m == pytest.approx(rig.rolled_m[0], abs=0.03)


def test_it_sends_at_once_on_a_change_and_otherwise_about_every_40_ms():
    rig = Rig().ready()
    heard = rig.overhear()
    rig.run(Motion(0.2), 1.01, tick_s=0.01)
    changed_s = rig.clock()
    rig.run(STILL, 0.01, tick_s=0.01)
    sent_s = [at_s for at_s, data in heard if len(data) == wire.COMMAND_BYTES]
    assert (len(sent_s), sent_s[-1]) == (27, changed_s)


def test_polling_alone_keeps_nothing_moving():
    rig = Rig().ready()
    rig.run(Motion(0.2), 1)
    for _ in range(5):
        rig.clock.advance(0.05)
        rig.link.poll()
    assert rig.twin.duty == (0, 0)


def test_it_is_silent_until_the_bootloader_is_done():
    rig = Rig(boot_s=1.4)
    port = rig.twin.open_port()
    written_s, write = [], port.write
    port.write = lambda data: written_s.append(rig.clock()) or write(data)
    rig.link = MotorLink(rig.config, rig.clock, lambda _: port)
    waiting = rig.run(STILL, 1.3)
    assert (waiting.ready, waiting.time_s, "Waiting" in waiting.detail) == (False, -inf, True)
    assert rig.run(STILL, 0.3).ready
    assert min(written_s) >= 1.39


def test_a_lost_greeting_is_asked_for_again():
    rig = Rig()
    rig.twin.line = lambda data: b""
    assert not rig.run(STILL, 1).ready
    rig.twin.line = None
    assert rig.run(STILL, 1.3).ready


def test_a_reboot_is_noticed_even_if_its_greeting_is_lost():
    rig = Rig().ready()
    rig.twin.line = lambda data: b"" if data[1] == wire.GREETING else data
    rig.twin.reset()
    state = rig.run(STILL, 0.3)
    assert (state.resets, "restarted" in state.detail) == (1, True)


def test_another_protocol_is_refused_by_name():
    rig = Rig()
    rig.twin.line = lambda data: wire.Greeting(9, 1, True).encode()
    state = rig.run(STILL, 6)
    assert not state.ready
    assert "protocol 9" in state.detail and "make deploy" in state.detail


def test_a_board_with_another_sketch_is_named():
    rig = Rig()
    rig.twin.line = lambda data: b"Hello, world\r\n"
    state = rig.run(STILL, 5)
    assert not state.ready
    assert "does not answer" in state.detail and "flash" in state.detail


def test_a_line_that_dies_silently_goes_stale_and_is_opened_again():
    rig = Rig().ready()
    rig.run(Motion(0.2), 1)
    died_s = rig.clock()
    rig.twin.line = lambda data: b""
    assert rig.run(Motion(0.2), 1).time_s < died_s
    assert rig.run(Motion(0.2), 1.5).resets == 1
    rig.twin.line = None
    assert rig.run(Motion(0.2), 2).ready
    assert rig.twin.duty == (0, 0)


def test_a_noisy_line_is_ridden_out():
    rig, random = Rig().ready(), Random(0)
    rig.twin.line = lambda data: bytes(b ^ 4 * (random.random() < 0.005) for b in data)
    state = rig.run(Motion(0.2), 20)
    assert state.resets == 0
    assert state.odometry.distance_m == pytest.approx(4, abs=0.06)


@pytest.mark.parametrize("motion", [Motion(nan), Motion(0.1, inf)])
def test_a_motion_that_is_no_number_is_a_stop(motion):
    rig = Rig().ready()
    rig.run(Motion(0.2), 1)
    rig.run(motion, 0.1)
    assert rig.twin.duty == (0, 0)


def test_closing_stops_at_once_and_for_good():
    rig = Rig().ready()
    rig.run(Motion(0.5), 1)
    rig.link.close()
    rig.clock.advance(0.1)
    assert rig.twin.duty == (0, 0)
    assert not rig.run(STILL, 5).ready


def test_the_frames_are_those_that_the_protocol_page_shows():
    assert (
        wire.Command(wire.DRIVE, 7, 200, -100).encode().hex(" ")
        == "a5 44 07 c8 00 9c ff af 5b 19 ed"
    )


@given(st.binary(max_size=50), st.integers(1, 45))
def test_reports_are_found_after_any_noise_in_any_chunks(noise, size):
    reports = [wire.Greeting(1, 513, True), wire.Telemetry(165, 0, -255, 165, 65535, 0, 2**32 - 1)]
    data = noise + b"".join(report.encode() for report in reports)
    reader = wire.ReportReader()
    chunks = [data[at : at + size] for at in range(0, len(data), size)]
    assert [report for chunk in chunks for report in reader.feed(chunk)] == reports
