"""CSV and TSV, as programs, spreadsheets and editors save them."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover_host.files import read_unbridged
from tests.host.files import writers as w

UV = w.noise(2, 120)


@pytest.fixture
def read(tmp_path):
    def reading(rows, **options):
        return read_unbridged(w.save(tmp_path / "take", map(",".join, rows)), **options)

    return reading


@settings(max_examples=100)
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    separator=st.sampled_from([",", ";", "\t", "|", ", "]),
    marks=st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), ("\xa0", ",")]),
    quoted=st.booleans(),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    title=st.sampled_from([[], ["Session 12, by Zoë", ""], ["sep=;"], ["# exported"]]),
    trailing=st.integers(0, 2),
    ending=st.sampled_from(["", "\n", "\n\n \n", "\n\x1a", "\n" + "\0" * 300]),
)
def test_every_way_of_saving_gives_the_same(
    tmp_path_factory, encoding, separator, marks, quoted, line_end, title, trailing, ending
):
    rows = w.csv_rows(UV, markers={40: "détente"})
    spelling = str.maketrans({",": marks[0], ".": marks[1]})
    for row in rows[1:]:
        row[:3] = [f"{float(cell):,.4f}".translate(spelling) for cell in row[:3]]
    lines = [
        separator.join(f'"{c}"' if quoted or separator[0] in c else c for c in row)
        + separator * trailing
        for row in rows
    ]
    path = tmp_path_factory.mktemp("t") / "take.edf"
    path.write_bytes((line_end.join([*title, *lines]) + ending).encode(encoding))
    recording = read_unbridged(path)
    np.testing.assert_array_equal(recording.uv, UV)
    assert (recording.channels, recording.rate_hz) == (("O1", "O2"), 200)
    assert recording.markers == (Marker(0.2, "détente"),)


@settings(max_examples=200)
@given(
    st.integers(0, 2),
    st.lists(
        st.tuples(
            st.floats(0, 1) | st.floats(0, 0.05),
            st.integers(0, 40),
            st.binary(max_size=4)
            | st.sampled_from([b",", b"\n", b'"', b"nan", b"e300", b"-", b"9" * 30, b"inf", b":"]),
        ),
        max_size=8,
    ),
    st.floats(0, 1) | st.just(1.0),
)
@pytest.mark.filterwarnings("error")
def test_any_damage_gives_a_recording_or_a_message(tmp_path_factory, kind, edits, kept):
    uv = w.noise(4, 40)
    lines = [
        [w.OLD_NOTES.format(rate=200), *w.old_gui_rows(uv, 200)],
        w.new_gui_rows(w.brainflow_table(uv, 200), 4, 200),
        list(map(",".join, w.csv_rows(uv, markers={3: "a"}))),
    ][kind]
    data = bytearray("\n".join(lines).encode())
    for where, length, new in edits:
        start = int(where * len(data))
        data[start : start + length] = new
    path = tmp_path_factory.mktemp("t") / "take"
    path.write_bytes(data[: int(kept * len(data))])
    with suppress(InputError):
        recording = read_unbridged(path)
        assert len(recording.uv) == len(recording.channels)
        assert not np.isinf(recording.uv).any()


def test_decimal_commas_beside_times_with_points(tmp_path):
    rows = [[t, a.replace(".", ","), b.replace(".", ",")] for t, a, b, _ in w.csv_rows(UV)]
    np.testing.assert_array_equal(
        read_unbridged(w.save(tmp_path / "f", map(";".join, rows))).uv, UV
    )


def test_a_comma_that_could_mean_either_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"1,234.*decimals or thousands"):
        read_unbridged(w.save(tmp_path / "f", ["O1;O2", *["1,234;12"] * 30]), rate_hz=200)


def test_unquoted_decimal_commas_between_commas_are_refused(read):
    with pytest.raises(InputError, match="decimal commas"):
        read([[cell.replace(".", ",") for cell in row] for row in w.csv_rows(UV)])


def test_numeric_markers_become_labels_and_held_ones_last(read):
    markers = dict.fromkeys(range(120), "0.0") | {10: "1.0"} | dict.fromkeys(range(40, 60), "2")
    recording = read(w.csv_rows(UV, markers=markers))
    assert recording.markers == (Marker(0.05, "1"), Marker(0.2, "2", 0.1))


@pytest.mark.parametrize(
    "header",
    [[["Time (ms)", "O1 [mV]", "O2_V"]], [["time", "O1", "O2"], ["ms", "mV", "V"]]],
)
def test_units(read, header):
    rows = [[str(n), str(a / 1e3), str(b / 1e6)] for n, (a, b) in enumerate(UV.T)]
    recording = read([*header, *rows])
    np.testing.assert_allclose(recording.uv, UV)
    assert (recording.channels, recording.rate_hz) == (("O1", "O2"), 1000)


def test_volts_without_a_unit_get_a_warning(read, caplog):
    read([["O1", "O2"], *([str(a), str(b)] for a, b in UV.T / 1e6)], rate_hz=200)
    assert "volts" in caplog.text


def test_other_columns_are_not_channels(read):
    rows = [["", "AccX", "O1", "Battery", "note"]]
    rows += [[str(n), "0.5", str(value), "99", "fine"] for n, value in enumerate(UV[0])]
    assert read(rows, rate_hz=200).channels == ("O1",)


def test_emotivs_bookkeeping_is_neither_signal_nor_event(read):
    header = (
        "Timestamp,OriginalTimestamp,EEG.Counter,EEG.Interpolated,EEG.O1,EEG.RawCq,"
        "EEG.BatteryPercent,MarkerIndex,MarkerType,MarkerValueInt,CQ.O1,EQ.O1,POW.O1.Theta"
    )
    rows = (
        f"{n / 128},{n / 128},{n},0,{4200 + n},500,80,{'1,1,7' if n == 64 else ',,'},4,4,1.5"
        for n in range(128)
    )
    recording = read([line.split(",") for line in (header, *rows)])
    assert (recording.channels, recording.markers) == (("EEG.O1",), (Marker(0.5, "7"),))


def test_a_gap_in_the_times_keeps_markers_on_their_samples(read):
    rows = w.csv_rows(UV, markers={100: "late"})
    del rows[51:61]
    recording = read(rows)
    assert (recording.lost_samples, recording.markers) == (10, (Marker(0.5, "late"),))


def test_a_damaged_row_is_named_and_keeps_its_place(read, caplog):
    rows = [row[1:3] for row in w.csv_rows(UV)]
    rows[50][0] = "#VALUE!"
    recording = read(rows, rate_hz=200)
    np.testing.assert_array_equal(recording.uv[:, 50:], UV[:, 50:])
    assert "line 51" in caplog.text


def test_a_row_of_totals_is_left_out(read):
    np.testing.assert_array_equal(read([*w.csv_rows(UV), ["Total", "1.00", "2.00"]]).uv, UV)


def test_bare_numbers_need_a_rate_and_take_names(read):
    rows = [row[1:3] for row in w.csv_rows(UV)[1:]]
    with pytest.raises(InputError, match="--rate"):
        read(rows)
    assert read(rows, rate_hz=160).channels == ("ch1", "ch2")
    recording = read(rows, rate_hz=160, names=["-", "Pz"])
    np.testing.assert_array_equal(recording.uv, UV[1:])
    assert (recording.channels, recording.rate_hz) == (("Pz",), 160)


def test_names_do_not_shuffle_a_file_that_has_them(read):
    np.testing.assert_array_equal(read(w.csv_rows(UV), names=["O2", "O1"]).uv, UV[::-1])


def test_too_many_names(read):
    with pytest.raises(InputError, match="3 names"):
        read(w.csv_rows(UV), names=["A", "B", "C"])


def test_a_channel_to_a_row_is_refused(read):
    with pytest.raises(InputError, match="a row for each sample"):
        read([[str(value) for value in row] for row in w.noise(4, 2000)], rate_hz=200)


@pytest.mark.parametrize("first_row", [0, 130])
def test_stamps_in_whole_seconds_give_the_rate(read, first_row):
    rows = [[str(1_700_000_000 + n // 200), f"{n % 7}.5"] for n in range(first_row, 2000)]
    recording = read([["timestamp", "O1"], *rows])
    assert (recording.rate_hz, recording.lost_samples) == (200, 0)
