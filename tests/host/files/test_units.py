"""Numbers that are not the microvolts that they seem."""

import edfio
import mne
import numpy as np
import pytest

from brainrover.core.errors import InputError
from brainrover_host.commands.inspect import inspect
from brainrover_host.files import ReadingOptions, read_as_saved
from tests.host.files import writers as w

UV = w.noise(2, 1000)


def read(path, **options):
    return read_as_saved([path], ReadingOptions(**options))[0]


def save_as(kind, folder, numbers):
    """The file holds these numbers, in the unit that is usual for its kind."""
    if kind == "fif":
        raw = mne.io.RawArray(numbers, mne.create_info(["O1", "O2"], 200, "eeg"), verbose=False)
        raw.save(folder / "a_raw.fif", fmt="double", verbose=False)
        return folder / "a_raw.fif"
    if kind == "bdf":
        signals = [edfio.BdfSignal(row, 200, physical_dimension="mV") for row in numbers]
        edfio.Bdf(signals).write(folder / "a.bdf")
        return folder / "a.bdf"
    if kind == "brainvision":
        return w.save_brainvision(folder, numbers)
    columns = {"time": np.arange(1000) / 200, "O1": numbers[0], "O2": numbers[1]}
    return w.save(folder / "a.csv", w.table_lines(columns))


@pytest.mark.parametrize("kind", ["csv", "fif", "bdf", "brainvision"])
def test_the_options_say_what_the_file_s_own_numbers_are(tmp_path, caplog, kind):
    path = save_as(kind, tmp_path, UV)
    for options, factor in (({"unit": "uV"}, 1), ({"unit": "mV"}, 1e3), ({"scale": 0.5}, 0.5)):
        np.testing.assert_allclose(read(path, **options).uv, UV * factor, rtol=1e-5)
    assert not caplog.text


@pytest.mark.parametrize(
    ("kind", "factor", "words"), [("fif", 1, "saved as volts"), ("csv", 1e-6, "look like volts")]
)
def test_where_only_one_unit_is_possible_it_is_taken_and_named(
    tmp_path, caplog, kind, factor, words
):
    recording = read(save_as(kind, tmp_path, UV * factor))
    np.testing.assert_allclose(recording.uv, UV)
    assert words in caplog.text and not recording.unit_doubt


@pytest.mark.parametrize(
    ("kind", "numbers", "words"),
    [
        ("csv", np.round(UV / 0.02235) + 3e6, "raw counts"),
        ("csv", UV / 1000, "--unit mV"),
        ("bdf", UV, "--unit uV"),
    ],
)
def test_a_doubtful_unit_is_not_blamed_on_the_electrodes(tmp_path, capsys, kind, numbers, words):
    inspect(save_as(kind, tmp_path, numbers))
    said = capsys.readouterr().out
    assert words in said and not any(word in said for word in ("railed", "flat", "electrode."))


@pytest.mark.parametrize(
    "options", [{"unit": "amps"}, {"scale": 0}, {"scale": np.nan}, {"unit": "V", "scale": 1}]
)
def test_options_that_make_no_sense(options):
    with pytest.raises(InputError, match=r"--unit|--scale"):
        ReadingOptions(**options)
