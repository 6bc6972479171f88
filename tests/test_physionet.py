"""tools/physionet.py, on synthetic files that are named and laid out as the published ones."""

import edfio
import numpy as np
import pytest

from brainrover.core.errors import InputError
from brainrover.decoding.pipeline import decode_recording
from brainrover.paradigms.alpha.training import calibrate
from brainrover_host.files import read_recording
from tools import physionet

LABELS = [name.capitalize().ljust(4, ".") for name in (*sorted(physionet.KEPT), "T7", "Iz")]
CUES = [edfio.EdfAnnotation(0, 4.2, "T0"), edfio.EdfAnnotation(4.2, 4.1, "T2")]


def publish(folder, run, seconds):
    """Run 2 has alpha. Each run ends in half a second of zeros."""
    random, t = np.random.default_rng(run), np.arange(seconds * 160) / 160
    uv = random.normal(0, 5, (len(LABELS), len(t))) + random.normal(0, 12, len(t))
    uv = (uv + (run == 2) * 30 * np.sin(2 * np.pi * 10 * t)).round() * (t < seconds - 0.5)
    ranges = {"physical_range": (-8092, 8092), "digital_range": (-8092, 8092)}
    signals = [
        edfio.EdfSignal(row, 160, label=label, physical_dimension="uV", **ranges)
        for label, row in zip(LABELS, uv, strict=True)
    ]
    (folder / "S007").mkdir(exist_ok=True)
    edfio.Edf(signals, annotations=CUES).write(folder / f"S007/S007R{run:02}.edf")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    published, out = tmp_path_factory.mktemp("published"), tmp_path_factory.mktemp("out")
    for run in (1, 2, 4, 6, 8, 10, 12, 14):
        publish(published, run, 61 if run < 3 else 10)
    physionet.make(published, out, everyone=True)
    return published, out


def rows(path):
    return [line.split("\t") for line in path.read_text().splitlines()[1:]]


def test_imagery_runs_lose_only_channels(made):
    before = edfio.read_edf(made[0] / "S007/S007R10.edf")
    after = edfio.read_edf(made[1] / "imagery/S007/R10.edf")
    assert (list(after.labels), list(after.annotations)) == (LABELS[:18], CUES)
    assert np.array_equal(after.get_signal("C3..").data, before.get_signal("C3..").data)
    assert len(list(made[1].glob("imagery/S007/R*.edf"))) == 6


def test_the_robot_reads_the_answers_from_the_spliced_files(made):
    folder = made[1] / "alpha/S007"
    bundle = calibrate([read_recording(folder / "calibration.edf")], 60)
    decisions = decode_recording(bundle, read_recording(folder / "commands.edf"))
    meant = [command for _, command in rows(folder / "commands.tsv")]
    assert [d.command or "none" for d in decisions if d.closes] == meant
    assert (len(meant), meant.count("none"), len(set(meant))) == (15, 5, 5)
    decisions = decode_recording(bundle, read_recording(folder / "switch.edf"), switch=True)
    onsets = np.array(rows(folder / "switch.tsv"), float).ravel()
    delays_s = [d.t for d in decisions if d.command] - onsets
    assert len(delays_s) == 10 and delays_s.min() > 0 and delays_s.max() < 4


def test_no_signal_of_the_calibration_is_tested_on_and_none_is_padding(made):
    def shared(name, other):
        """The best correlation of any second of one file with anywhere in another."""
        a, b = (
            np.subtract(*read_recording(made[1] / f"alpha/S007/{n}.edf").uv) for n in (name, other)
        )
        assert a.reshape(-1, 40).std(axis=1).min() > 2
        seconds = a.reshape(-1, 200)
        return max(np.correlate(b, each).max() / (each @ each) for each in seconds)

    assert shared("clips", "commands") > 0.9
    assert max(shared("calibration", name) for name in ("clips", "commands", "switch")) < 0.6


def test_what_is_missing_damaged_or_in_the_way_is_refused(made, tmp_path):
    with pytest.raises(InputError, match=r"missing, such as .*S001R01\.edf"):
        physionet.make(made[0], tmp_path)
    assert not list(tmp_path.iterdir())
    with pytest.raises(InputError, match="not overwritten"):
        physionet.make(*made, everyone=True)
    publish(tmp_path, 1, 20)
    with pytest.raises(InputError, match="under 45 s"):
        physionet.make_alpha(tmp_path, 7, tmp_path / "out")
    (tmp_path / "S007/S007R01.edf").write_text("<html>Not found</html>")
    with pytest.raises(InputError, match="cannot be read"):
        physionet.make_alpha(tmp_path, 7, tmp_path / "out")
