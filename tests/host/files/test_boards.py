"""The text of the OpenBCI GUI and of BrainFlow."""

import csv
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brainrover.core.errors import InputError
from brainrover_host.files import read_recording, read_unbridged
from tests.host.files import writers as w
from tests.needs import need_data

BOARDS = [(4, 200), (8, 250), (16, 125)]


@pytest.fixture
def read(tmp_path):
    return lambda lines, **options: read_unbridged(w.save(tmp_path / "take", lines), **options)


def assert_clean(recording, uv, rate_hz):
    np.testing.assert_array_equal(recording.uv, uv)
    assert (recording.rate_hz, recording.lost_samples) == (rate_hz, 0)


@pytest.mark.parametrize(("channels", "rate_hz"), BOARDS)
@pytest.mark.parametrize(("aux", "time"), [(0, None), (3, None), (3, "clock"), (5, "both")])
def test_gui_before_version_5(read, caplog, channels, rate_hz, aux, time):
    uv = w.noise(channels, 600)
    rows = w.old_gui_rows(uv, rate_hz, aux, time)
    assert_clean(read([w.OLD_NOTES.format(rate=rate_hz), *rows]), uv, rate_hz)
    assert not caplog.text


@pytest.mark.parametrize(("channels", "rate_hz"), BOARDS)
@pytest.mark.parametrize("time", [None, "clock"])
def test_gui_without_its_header(read, channels, rate_hz, time):
    uv = w.noise(channels, 600)
    assert_clean(read(w.old_gui_rows(uv, rate_hz, time=time)), uv, rate_hz)


@pytest.mark.parametrize(
    ("channels", "rate_hz", "stated", "time"),
    [(16, 125, 250, None), (16, 125, 250, "clock"), (4, 200, 256, "clock")],
)
def test_a_wrong_rate_in_the_header_is_corrected(read, caplog, channels, rate_hz, stated, time):
    uv = w.noise(channels, 1500)
    rows = w.old_gui_rows(uv, rate_hz, time=time)
    assert_clean(read([w.OLD_NOTES.format(rate=stated), *rows]), uv, rate_hz)
    assert "--rate" in caplog.text


def test_a_wrong_channel_count_is_corrected(read, caplog):
    uv = w.noise(4, 300)
    notes = w.OLD_NOTES.format(rate=200) + "%Number of channels = 8"
    assert_clean(read([notes, *w.old_gui_rows(uv, 200)]), uv, 200)
    assert "says 8 channels" in caplog.text


def test_gui_in_a_country_with_decimal_commas(read):
    uv = w.noise(8, 300)
    rows = [row.replace(".", ",") for row in w.old_gui_rows(uv, 250, time=None)]
    assert_clean(read([w.OLD_NOTES.format(rate=250.0), *rows]), uv, 250)


def test_sd_card_conversions_have_the_accelerometer_on_some_rows_only(read):
    uv = w.noise(8, 305)
    rows = w.old_gui_rows(uv, 250, aux=0, time=None)
    rows[::10] = [row + ", 0.1, 0.2, 0.9" for row in rows[::10]]
    assert_clean(read(["%OBCI SD Convert", "%Sample Rate = 250.0 Hz", *rows, "%STOP AT"]), uv, 250)


def test_rows_imported_into_one_column_of_a_spreadsheet(read):
    uv = w.noise(4, 300)
    lines = [*w.OLD_NOTES.format(rate=200).splitlines(), *w.old_gui_rows(uv, 200)]
    assert_clean(read([f'"{line}"' for line in lines]), uv, 200)


def lines_by(program, table, channels, rate_hz):
    match program:
        case "gui":
            return w.new_gui_rows(table, channels, rate_hz)
        case "brainflow":
            return w.brainflow_rows(table)
        case "old brainflow":
            return w.brainflow_rows(table[:, :-1], ",")
    commas, numbers = w.brainflow_rows(table, ","), ",".join(map(str, range(table.shape[1])))
    if program == "pandas":
        return [numbers, *commas]
    return [f",{numbers}", *(f"{n},{row}" for n, row in enumerate(commas))]


@pytest.mark.parametrize(("channels", "rate_hz"), [*BOARDS, (8, 1000), (16, 250)])
@pytest.mark.parametrize("program", ["gui", "brainflow", "old brainflow", "pandas", "indexed"])
def test_brainflow_layouts_and_their_markers(read, channels, rate_hz, program):
    uv = w.noise(channels, 6 * rate_hz)
    table = w.brainflow_table(uv, rate_hz)
    table[rate_hz, -1] = 7
    recording = read(lines_by(program, table, channels, rate_hz))
    assert_clean(recording, uv, rate_hz)
    expected = [] if program == "old brainflow" else [(1.0, "7")]
    assert [(m.t, m.label) for m in recording.markers] == expected


def test_a_row_of_zeros_in_place_of_the_names_is_no_sample(read):
    uv = w.noise(8, 300)
    lines = w.new_gui_rows(w.brainflow_table(uv, 250), 8, 250)
    lines[4] = ",".join(["0.0"] * 25)
    assert_clean(read(lines), uv, 250)


@pytest.mark.parametrize("first_id", [1, 101])
def test_ganglion_firmware_2_has_a_lone_sample_at_id_0(read, first_id):
    ids = np.tile([0, *np.repeat(np.arange(100) + first_id, 2)], 3)
    uv = w.noise(4, len(ids))
    assert_clean(read(w.brainflow_rows(w.brainflow_table(uv, 200, ids))), uv, 200)


@pytest.mark.parametrize(("at", "count"), [(0, 900), (300, 10), (600, 10)])
def test_impedance_rows_are_not_samples(read, caplog, at, count):
    uv = w.noise(4, 600)
    table = w.brainflow_table(uv, 200)
    extra = np.zeros((count, 15))
    extra[:, 0], extra[:, 8:13] = 201 + np.arange(count) % 5, 12
    extra[:, 13] = table[min(at, 599), 13]
    assert_clean(read(w.brainflow_rows(np.insert(table, at, extra, axis=0))), uv, 200)
    assert f"{count} rows of impedance" in caplog.text


@given(st.sampled_from(BOARDS), st.sets(st.integers(1, 298), max_size=30))
def test_lost_packets_leave_every_other_sample_in_its_place(tmp_path_factory, board, lost):
    channels, rate_hz = board
    uv = w.noise(channels, 600)
    gone = [2 * packet + n for packet in lost for n in (0, 1)]
    table = np.delete(w.brainflow_table(uv, rate_hz), gone, axis=0)
    recording = read_unbridged(w.save(tmp_path_factory.mktemp("t") / "f", w.brainflow_rows(table)))
    uv[:, gone] = np.nan
    np.testing.assert_array_equal(recording.uv, uv)
    assert recording.lost_samples == len(gone)


def test_short_gaps_are_bridged_and_long_ones_are_not(tmp_path, caplog):
    rows = w.old_gui_rows(w.noise(8, 600), 250)
    del rows[300:350], rows[100:102]
    recording = read_recording(w.save(tmp_path / "f", rows))
    assert np.flatnonzero(np.isnan(recording.uv[0])).tolist() == list(range(300, 350))
    assert recording.lost_samples == 52
    assert "52 samples are missing" in caplog.text


@pytest.mark.parametrize(("pause_s", "kept_s"), [(5, 5), (7200, 60)])
def test_a_pause_keeps_its_length_up_to_a_minute(read, pause_s, kept_s):
    uv = w.noise(4, 1000)
    before = w.old_gui_rows(uv[:, :500], 200)
    after = w.old_gui_rows(uv[:, 500:], 200, start_s=36_002.5 + pause_s)
    notes = w.OLD_NOTES.format(rate=200)
    recording = read([notes, *before, notes, *after])
    assert recording.lost_samples == pytest.approx(kept_s * 200, abs=4)
    np.testing.assert_array_equal(recording.uv[:, -500:], uv[:, 500:])


def test_neither_midnight_nor_a_late_burst_is_a_pause(read):
    uv = w.noise(4, 1200)
    rows = w.old_gui_rows(uv, 200, start_s=86_398)
    rows[600:800] = [row[:-12] + rows[800][-12:] for row in rows[600:800]]
    assert_clean(read(rows), uv, 200)


@given(st.integers(1, 60))
def test_a_last_row_cut_anywhere_is_dropped_or_right(tmp_path_factory, cut):
    uv, path = w.noise(8, 100), tmp_path_factory.mktemp("t") / "f"
    text = w.OLD_NOTES.format(rate=250) + "\n".join(w.old_gui_rows(uv, 250, aux=0, time=None))
    path.write_text(text[:-cut])
    np.testing.assert_array_equal(read_unbridged(path).uv, uv[:, :99])


def test_time_stamps_that_a_spreadsheet_rounded_away(read):
    uv = w.noise(4, 1200)
    rows = w.brainflow_rows(w.brainflow_table(uv, 200))
    assert_clean(read([re.sub(r"17\d{8}\.\d+", "1.7E+09", row) for row in rows]), uv, 200)


def test_a_header_alone_says_so(read):
    with pytest.raises(InputError, match="no EEG samples"):
        read([w.OLD_NOTES.format(rate=250)])


def test_real_files():
    folder = need_data("formats")
    with (folder / "expected.tsv").open() as file:
        cases = [row for row in csv.DictReader(file, delimiter="\t") if row["samples"] != "0"]
    assert cases
    for case in cases:
        got = read_unbridged(folder / case["file"])
        assert (len(got.channels), got.rate_hz) == (int(case["channels"]), float(case["rate_hz"]))
        assert got.uv.shape[1] - got.lost_samples == int(case["samples"])
        if median := case["second_channel_median_uv"]:
            assert np.nanmedian(got.uv[1]) == pytest.approx(float(median), abs=0.01)
