"""Labels in any column, in a second file, or in the files' names."""

import edfio
import numpy as np
import pytest

from brainrover.core.errors import InputError
from brainrover_host.files import ReadingOptions, read_as_saved, read_files, read_unbridged
from tests.host.files import writers as w

N = 2000
UV = w.noise(2, N)
ROW = np.arange(N)
SIGNAL = {"time": ROW / 200, "O1": UV[0], "O2": UV[1]}
HALVES = [(0, "0", 5), (5, "1", 5)]
TWO = [(1, "left", 2), (4.5, "right", 2)]


@pytest.mark.parametrize("name", ["class", "eyeDetection", "y"])
def test_two_held_classes_are_read_unasked_and_0_is_one(read_table, name):
    recording = read_table(SIGNAL | {name: ROW // 1000})
    assert (recording.channels, w.events_of(recording)) == (("O1", "O2"), HALVES)


def test_0_is_no_marker_until_an_option_says_so(read_table, caplog):
    columns = SIGNAL | {"marker": ROW // 1000}
    assert w.events_of(read_table(columns)) == HALVES[1:]
    for name in ("marker", "MARKER", "4"):
        assert w.events_of(read_table(columns, label_column=name)) == HALVES
    renamed = read_table(columns, events={"0": "open", "1": "closed"})
    assert w.events_of(renamed) == [(0, "open", 5), (5, "closed", 5)]
    assert len(read_table(SIGNAL | {"label": ROW // 700}).markers) == 2
    assert "0 is taken as no event" in caplog.text


def test_columns_that_could_each_be_labels_are_named_and_one_can_be_chosen(read_table, caplog):
    words = np.where(ROW < 1000, "none", "Left")
    columns = SIGNAL | {"Direction": words, "Hand": words[::-1]}
    assert read_table(columns).markers == ()
    assert "--label-column 'Direction'" in caplog.text and "--label-column 'Hand'" in caplog.text
    chosen = read_table(columns, label_column="direction")
    assert w.events_of(chosen) == [(0, "none", 5), (5, "Left", 5)]
    with pytest.raises(InputError, match=r"no column 'side'.*Direction"):
        read_table(columns, label_column="side")


@pytest.mark.parametrize("program", ["brainflow", "pandas", "gui", "old gui"])
@pytest.mark.parametrize("labels", [("0", "1"), ("open", "closed")])
def test_a_column_added_to_a_board_s_file(tmp_path, program, labels):
    uv = w.noise(8, 2500)
    table = w.brainflow_table(uv, 250)
    lines = {
        "brainflow": w.brainflow_rows(table, ","),
        "pandas": [",".join([*map(str, range(24)), "y"]), *w.brainflow_rows(table, ",")],
        "gui": w.new_gui_rows(table, 8, 250),
        "old gui": [w.OLD_NOTES.format(rate=250), *w.old_gui_rows(uv, 250)],
    }[program]
    lines[-2500:] = [f"{line},{labels[n // 1250]}" for n, line in enumerate(lines[-2500:])]
    if program == "gui":
        lines[4] += ", state"
    recording = read_unbridged(w.save(tmp_path / "f", lines))
    np.testing.assert_array_equal(recording.uv, uv)
    assert w.events_of(recording) == [(0, labels[0], 5), (5, labels[1], 5)]


def test_a_button_on_a_board_s_digital_pin_is_not_dropped_in_silence(tmp_path, caplog):
    table = w.brainflow_table(w.noise(8, 2500), 250)
    table[1250:, 16] = 1
    path = w.save(tmp_path / "f", w.brainflow_rows(table))
    assert read_unbridged(path).markers == () and "--label-column 17" in caplog.text
    assert w.events_of(read_as_saved([path], ReadingOptions(label_column="17"))[0]) == HALVES


def test_several_events_on_one_row(read_table):
    events = [{200: "769:33282", 400: "left;blink"}.get(n, "") for n in ROW]
    recording = read_table(SIGNAL | {"Event Id": events})
    assert [event[:2] for event in w.events_of(recording)] == [
        *[(1, "769"), (1, "33282")],
        *[(2, "left"), (2, "blink")],
    ]


def test_arff(tmp_path):
    head = ["% a note", "@RELATION eyes", "@ATTRIBUTE O1 NUMERIC", "@attribute 'O 2' real"]
    rows = w.table_lines([*UV, ROW // 1000])
    rows[7] = "?,?,0"
    path = w.save(tmp_path / "f", [*head, "@ATTRIBUTE shut {0,1}", "", "@DATA", *rows])
    recording = read_unbridged(path, rate_hz=200)
    np.testing.assert_array_equal(recording.uv[:, 8:], UV[:, 8:])
    assert (recording.channels, recording.lost_samples) == (("O1", "O 2"), 1)
    assert w.events_of(recording) == HALVES


@pytest.fixture
def with_events(read_table, tmp_path):
    def reading(lines, columns=SIGNAL, **options):
        events = w.save(tmp_path / "events.txt", lines)
        return w.events_of(read_table(columns, events_files=[events], **options))

    return reading


@pytest.mark.parametrize(
    "lines",
    [
        ["onset\tduration\ttrial_type\tvalue", "1.0\t2\tleft\t7", "4.5\t2\tright\t8"],
        ["Cues of Monday", "", "Label;Start (s);End (s)", "left;1,0;3,0", "right;4,5;6,5"],
        ["onset_ms,duration_ms,event", "1000,2000,left", "4500,2000,right"],
        ["sample,duration,class", "200,2.0,left", "900,2.0,right"],
        ["latency\ttype\tduration", "201\tleft\t400", "901\tright\t400"],
        ["# MNE-Annotations", "# onset, duration, description", "1,2,left", "4.5,2,right"],
        ["1.0\t3.0\tleft", "4.5\t6.5\tright"],
        ["1 2 left", "4.5 2 right"],
    ],
    ids=["bids", "german", "ms", "samples", "eeglab", "mne", "audacity", "bare"],
)
def test_a_table_of_events(with_events, lines):
    assert with_events(lines) == TWO


def test_events_by_the_recording_s_own_counter_stamps_and_rows(with_events):
    counted = SIGNAL | {"Counter": ROW + 5001}
    by_counter = ["label,counter_start,duration", "left,5201,2", "right,5901,2"]
    assert with_events(by_counter, counted) == TWO
    dated = SIGNAL | {"time": 1_700_000_000_000 + 5 * ROW}
    by_date = ["START TIME,DIRECTION,DURATION", "1700000001000,left,2", "1700000004500,right,2"]
    assert with_events(by_date, dated) == TWO
    paused = SIGNAL | {"time": ROW / 200 + 3 * (ROW >= 500)}
    assert with_events(["200 0 1", "900 0 0"], paused) == [(1, "1", 0), (7.5, "0", 0)]


def test_onsets_that_cannot_be_seconds_are_not_guessed(with_events, caplog):
    with pytest.raises(InputError, match=r"outside.*`onset \(ms\)` or `sample`"):
        with_events(["start,label", "0,rest", "200,left", "900,right"])
    assert with_events(["onset,label", "1,left", "2,right", "99.5,late"]) == [
        (1, "left", 0),
        (2, "right", 0),
    ]
    assert "left out 1 events" in caplog.text


def test_the_label_column_may_be_in_the_table_of_events(with_events):
    lines = ["onset,hand,speed", "1,left,fast"]
    with pytest.raises(InputError, match="--label-column"):
        with_events(lines)
    assert with_events(lines, label_column="speed") == [(1, "fast", 0)]


def test_each_recording_needs_its_own_table(tmp_path):
    with pytest.raises(InputError, match="once for each recording"):
        read_files([tmp_path / "a", tmp_path / "b"], ReadingOptions(events_files=[tmp_path / "e"]))


def test_bids_events_are_found_unasked_and_the_file_s_own_stay_in_reach(tmp_path, caplog):
    path, table = tmp_path / "sub-01_task-mi_eeg.edf", tmp_path / "sub-01_task-mi_events.tsv"
    signal = edfio.EdfSignal(UV[0], 200, label="C3", physical_dimension="uV")
    edfio.Edf([signal], annotations=[edfio.EdfAnnotation(1, 2, "T1")]).write(path)
    w.save(table, ["onset\tduration\ttrial_type", "1\t2\tleft", "4.5\t2\tright", "7\tn/a\tn/a"])
    assert w.events_of(read_unbridged(path)) == TWO and "Its own (T1)" in caplog.text
    assert w.events_of(read_files([path], ReadingOptions(events={"T1": "left"}))[0]) == TWO[:1]
    table.write_bytes(bytes(range(20)) * 9)
    assert w.events_of(read_unbridged(path)) == [(1, "T1", 2)] and table.name in caplog.text


def test_a_class_for_each_file_by_its_name_or_its_folder(tmp_path):
    (tmp_path / "right").mkdir()
    paths = [tmp_path / "Left_1.csv", tmp_path / "right" / "[1].csv"]
    for path in paths:
        w.save(path, w.table_lines(SIGNAL))
    labels = {"left*": "Left", "right/*": "right"}
    got = read_files(paths, ReadingOptions(labels=labels))
    assert list(map(w.events_of, got)) == [[(0, "left", 10)], [(0, "right", 10)]]
    with pytest.raises(InputError, match="matches none"):
        read_files(paths, ReadingOptions(labels={"feet*": "feet"}))
    with pytest.raises(InputError, match="different classes"):
        read_files(paths, ReadingOptions(labels=labels | {"*.csv": "rest"}))
