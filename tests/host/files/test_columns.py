"""Which columns are EEG, by their names and by what they hold."""

import numpy as np
import pytest

from brainrover.core.errors import InputError
from brainrover_host.files import ReadingOptions, read_as_saved, read_unbridged
from tests.host.files import writers as w

N = 1500
UV = w.noise(8, N)
ROW = np.arange(N)
RNG = np.random.default_rng(1)
STAMPS_MS = 1_700_000_000_000 + 4 * ROW
NOT_EEG = {
    "a falling battery": 90.5 - ROW // 400,
    "a steady battery": np.full(N, 80),
    "band powers": np.repeat(RNG.normal(1, 0.5, N // 25), 25).round(3),
    "an accelerometer": RNG.normal(0.9, 0.02, N).round(3),
    "an accelerometer on some rows": np.where(ROW % 10, 0, RNG.normal(0, 1, N).round(3)),
    "a digital pin": RNG.integers(0, 2, N),
    "a packet's number": ROW // 12,
}
ELECTRODES = {"O1": UV[0], "O2": UV[1]}


def assert_signal(recording, uv, rate_hz=250):
    np.testing.assert_array_equal(recording.uv, uv)
    assert recording.rate_hz == rate_hz


@pytest.mark.parametrize("what", NOT_EEG)
def test_a_column_is_known_by_its_content_and_named_when_left_out(read_table, caplog, what):
    assert_signal(read_table({"time": ROW / 250, **ELECTRODES, "Größe": NOT_EEG[what]}), UV[:2])
    assert "Größe" in caplog.text
    assert_signal(read_table([*UV[:4], NOT_EEG[what], STAMPS_MS]), UV[:4])
    assert "column 5" in caplog.text


@pytest.mark.parametrize(
    "name",
    ["GYR X", "gx", "Alpha_TP9", "O1_beta", "lowGamma", "AF3 quality", "DT", "Z (m/s^2)", "Epoch"],
)
def test_a_lively_column_is_known_by_its_name(read_table, caplog, name):
    assert_signal(read_table({**ELECTRODES, name: UV[2]}, rate_hz=250), UV[:2])
    assert f"not EEG: {name}" in caplog.text


def test_a_lively_column_of_no_known_name_is_kept_with_a_warning(read_table, caplog):
    assert_signal(read_table({**ELECTRODES, "Stirn": UV[2]}, rate_hz=250), UV[:3])
    assert "not named as electrodes: Stirn" in caplog.text


def test_naming_a_column_makes_it_a_channel(read_table):
    columns = {"time": ROW / 250, "analog": UV[0]}
    with pytest.raises(InputError, match=r"no column of EEG.*--names"):
        read_table(columns)
    assert_signal(read_table(columns, names=["analog"]), UV[:1])


@pytest.mark.parametrize("place", [0, 2, 4])
@pytest.mark.parametrize(
    "times",
    [STAMPS_MS, STAMPS_MS / 1000, STAMPS_MS * 10**6, ROW / 250, 7000 + 4 * ROW, 4000 * ROW],
    ids=["ms", "s", "ns", "from 0", "millis", "micros"],
)
def test_a_time_column_is_found_wherever_it_stands(read_table, caplog, place, times):
    columns = list(UV[:4])
    columns.insert(place, times)
    assert_signal(read_table(columns), UV[:4])
    assert_signal(read_table({f"col{n}": column for n, column in enumerate(columns)}), UV[:4])
    assert not caplog.text


def test_the_best_of_two_time_columns_is_used(read_table):
    arrivals = STAMPS_MS[0] + (ROW // 12 * 46.875).astype(int)
    columns = {"unix_ms": arrivals, "lsl_unix_ts": w.EPOCH_S + ROW / 256, **ELECTRODES}
    recording = read_table({name: np.delete(c, [700, 701]) for name, c in columns.items()})
    assert recording.rate_hz == 256
    assert np.flatnonzero(np.isnan(recording.uv[0])).tolist() == [700, 701]


@pytest.mark.parametrize("level", [0, -187500.02])
@pytest.mark.parametrize("dead", [0, 3, 7])
def test_a_dead_electrode_keeps_its_place(read_table, level, dead):
    uv = UV.copy()
    uv[dead] = level
    assert_signal(read_table([STAMPS_MS, *uv, NOT_EEG["a steady battery"]]), uv)
    assert_signal(read_table({f"ch{n}": row for n, row in enumerate(uv)}, rate_hz=250), uv)


@pytest.mark.parametrize("channels", [4, 8])
def test_inputs_that_were_switched_off_stay(read_table, channels):
    uv = np.vstack([UV[:2], np.zeros((channels - 2, N))])
    assert_signal(read_table([*uv, 0 * ROW, STAMPS_MS]), uv)


def test_a_signal_in_an_unknown_spelling_is_refused_and_not_left_out(read_table):
    with pytest.raises(InputError, match=r"line 2: .*\(1.5\)"):
        read_table({**ELECTRODES, "Oz": ["(1.5)"] * N}, rate_hz=250)


def test_an_electrode_that_is_railed_most_of_the_time_is_still_one(read_table):
    uv = UV[:3].copy()
    uv[2, :1400], uv[1, 1:] = 187500, -187500
    assert_signal(read_table(list(uv), rate_hz=250), uv)


def test_neurosity_and_ganglion_scripts_with_no_first_row(read_table, caplog):
    assert_signal(read_table([ROW % 25, *UV, [""] * N, STAMPS_MS], ", "), UV)
    packets = [101.0 + ROW // 2 % 100, w.EPOCH_S + ROW // 2 / 100]
    assert_signal(read_table([*UV[:4], *packets], " "), UV[:4], 200)
    assert not caplog.text


def test_rows_as_python_prints_lists(tmp_path):
    path = w.save(tmp_path / "f", map(str, UV.T.tolist()))
    assert_signal(read_unbridged(path, rate_hz=250), UV)


def test_a_first_row_that_only_numbers_the_channels(read_table):
    columns = {"time": ROW / 250, "1": UV[0], "2": UV[1], "label": ROW // 750 + 1}
    recording = read_table(columns)
    assert_signal(recording, UV[:2])
    assert w.events_of(recording) == [(0, "1", 3), (3, "2", 3)]


@pytest.mark.parametrize("named", [True, False])
def test_the_unicorn_recorder(read_table, named):
    motion = {f"{kind} {axis}": UV[0] / 50 for kind in ("ACC", "GYR") for axis in "XYZ"}
    columns = {f"EEG {n}": row for n, row in enumerate(UV, 1)} | motion
    columns |= {"BAT": np.full(N, 80.0), "CNT": ROW + 1.0, "VALID": np.ones(N)}
    columns |= {"DT": np.abs(UV[1]) % 8, "TRIG": 2.0 * (ROW == 500)}
    recording = read_table(columns if named else list(columns.values()), ", ")
    assert_signal(recording, UV)
    assert w.events_of(recording) == [(2, "2", 0)]


def mind_monitor(tmp_path, rate_hz):
    sites = ("TP9", "AF7", "AF8", "TP10")
    columns = {"TimeStamp": [f"2030-01-01 {w.clock(32_400 + n / rate_hz)}" for n in ROW]}
    columns |= {f"Delta_{site}": NOT_EEG["band powers"] for site in sites}
    columns |= {f"RAW_{site}": row for site, row in zip(sites, UV, strict=False)}
    columns |= {"AUX_RIGHT": UV[4], "HeadBandOn": np.ones(N, int), "Elements": [""] * N}
    lines = w.table_lines(columns)
    for row, event in ((513, "/Marker/1"), (513, "/Marker/1"), (1, "/muse/event/connected")):
        lines.insert(row, lines[row].partition(",")[0] + "," * 11 + event)
    return w.save(tmp_path / "f", lines)


def test_mind_monitor_gives_its_events_rows_of_their_own(tmp_path):
    recording = read_unbridged(mind_monitor(tmp_path, 256))
    assert_signal(recording, UV[:5], 256)
    assert w.events_of(recording) == [(0, "/muse/event/connected", 0), (2, "/Marker/1", 0)]


def test_mind_monitor_at_a_row_a_second_is_no_raw_eeg(tmp_path):
    with pytest.raises(InputError, match="a row every 1 s"):
        read_unbridged(mind_monitor(tmp_path, 1))


def test_opensignals_pins_are_not_the_electrodes_that_they_are_named_like(tmp_path, caplog):
    about = '{"sampling rate": 1000, "label": ["A1"], "column": ["nSeq", "I1", "O1", "A1"]}'
    counts = np.round(UV[0] - UV[0].mean() + 512)
    rows = w.table_lines([ROW % 16, 0 * ROW, 0 * ROW, counts], "\t")
    path = w.save(tmp_path / "f", ["# OpenSignals", f'# {{"00:00": {about}}}', "# End", *rows])
    [recording] = read_as_saved([path], ReadingOptions(names=["O1"]))
    assert_signal(recording, counts[None], 1000)
    assert "digital O1" in caplog.text and "raw counts" in caplog.text


def test_emotivs_testbench_lists_its_columns_in_one_cell(tmp_path):
    first = "title:a, sampling:128, subject:b, labels:COUNTER O1 O2 GYROX MARKER, chan:5, units:e"
    rows = w.table_lines([ROW % 129, *UV[:3], 3 * (ROW == 128)])
    recording = read_unbridged(w.save(tmp_path / "f", [first, *rows]))
    assert_signal(recording, UV[:2], 128)
    assert w.events_of(recording) == [(1, "3", 0)]


def test_a_column_of_the_rate(read_table):
    assert_signal(read_table({**ELECTRODES, "Sampling Rate": [512, *[""] * (N - 1)]}), UV[:2], 512)
