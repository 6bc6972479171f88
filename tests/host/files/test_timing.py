"""Rates and losses, where stamps come in bursts or were rounded, and packets are out of order."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brainrover_host.files import read_unbridged
from tests.host.files import writers as w

N = 6000
UV = w.noise(2, N)
ROW = np.arange(N)


def timed(stamps_s, rows=slice(None), **more):
    columns = {"timestamp": stamps_s, "O1": UV[0], "O2": UV[1], **more}
    return {name: column[rows] for name, column in columns.items()}


@pytest.mark.parametrize("burst", [2, 12, 25, 120])
def test_bursts_with_jitter_give_the_rate_and_no_loss(read_table, caplog, burst):
    jitter_s = np.random.default_rng(0).uniform(0, 0.003, N)
    recording = read_table(timed(w.EPOCH_S + w.arrivals(N, 250, burst) + jitter_s))
    assert (recording.rate_hz, recording.lost_samples, caplog.text) == (250, 0, "")


def test_bursts_with_loss_keep_the_board_s_rate_and_say_so(read_table, caplog):
    stamps_s = w.EPOCH_S + w.arrivals(N, 250, 25) + ROW // 100 * 0.04
    assert read_table(timed(stamps_s)).rate_hz == 250
    assert "samples were lost" in caplog.text and "--rate" in caplog.text


def test_uneven_stamps_at_no_board_s_rate_ask_for_it(read_table, caplog):
    steps_s = np.random.default_rng(0).exponential(1 / 232, N)
    assert read_table(timed(w.EPOCH_S + steps_s.cumsum())).rate_hz == pytest.approx(232, rel=0.03)
    assert "as in --rate 250" in caplog.text


@pytest.mark.parametrize("grain_s", [0.01, 0.1, 1, 10])
@pytest.mark.parametrize("rows", [slice(0, N), slice(69, N - 300)])
def test_rounded_stamps_invent_no_gap(read_table, grain_s, rows):
    stamps_s = w.EPOCH_S + np.round((ROW / 256 + 0.27) / grain_s) * grain_s
    recording = read_table(timed(stamps_s, rows, marker=1 * (ROW == 5000)))
    assert (recording.rate_hz, recording.lost_samples) == (256, 0)
    assert recording.markers[0].t == (5000 - rows.start) / 256


def test_a_pause_shows_through_rounded_stamps(read_table):
    recording = read_table(timed(w.EPOCH_S + np.floor(ROW / 200 + 8 * (ROW >= 3100))))
    assert (recording.rate_hz, recording.lost_samples) == (200, pytest.approx(1600, abs=200))


def test_a_spreadsheet_s_dates_without_seconds_and_times_without_hours(read_table):
    minutes = np.array([f"1/2/2030 9:{n // 1500:02}" for n in ROW])
    assert read_table(timed(minutes)).rate_hz == 25
    recording = read_table(timed(np.array([w.clock(3590 + n / 200)[3:-2] for n in ROW])))
    assert (recording.rate_hz, recording.lost_samples) == (200, 0)


@given(
    board=st.sampled_from([(8, 250), (16, 125)]),
    swaps=st.lists(st.tuples(st.integers(1, 14), st.integers(2, 12)), unique_by=lambda s: s[0]),
)
def test_late_packets_are_put_back_and_a_real_loss_still_counts(tmp_path_factory, board, swaps):
    channels, rate_hz = board
    uv, order = w.noise(channels, 700), np.arange(700)
    for place, late in swaps:
        order[42 * place :][:late] = np.roll(order[42 * place :][:late], -1)
    table = w.brainflow_table(uv, rate_hz)
    table[:, :-2] = table[order, :-2]
    rows = w.brainflow_rows(np.delete(table, [680, 681], axis=0))
    uv[:, 680:682] = np.nan
    recording = read_unbridged(w.save(tmp_path_factory.mktemp("t") / "f", rows))
    np.testing.assert_array_equal(recording.uv, uv)


def test_rows_out_of_order_by_their_stamps_take_their_events_along(read_table, caplog):
    order = np.r_[:100, 103, 100:103, 104:N]
    recording = read_table(timed(ROW / 200, order, marker=1 * (ROW == 103)))
    np.testing.assert_array_equal(recording.uv, UV)
    assert recording.markers[0].t == 103 / 200 and "out of order" in caplog.text


def test_a_counter_that_restarts_is_no_loss_where_no_time_passed(tmp_path, caplog):
    table = w.brainflow_table(w.noise(8, 2000), 250, np.r_[:1100, :900] % 256)
    assert read_unbridged(w.save(tmp_path / "f", w.brainflow_rows(table))).lost_samples == 0
    assert "counter skips 180 samples" in caplog.text


def test_packets_saved_twice_are_no_loss(read_table, caplog):
    rows = np.r_[:1000, 997:N]
    columns = {"counter": (ROW % 256)[rows], "O1": UV[0, rows]}
    assert read_table(columns, rate_hz=250).lost_samples == 0
    assert "steps back" in caplog.text


def test_files_that_were_joined_say_so(read_table, caplog):
    recording = read_table(timed(ROW % 2000 / 200))
    assert (recording.rate_hz, recording.lost_samples) == (200, 0)
    assert "goes back 2 times" in caplog.text
