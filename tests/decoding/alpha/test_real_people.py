"""Real eyes-open and eyes-closed signal, spliced into codes and closures."""

import csv

import pytest

from brainrover.decoding.pipeline import decode_recording
from brainrover.paradigms.alpha.training import calibrate
from brainrover_host.files import read_recording
from tests.needs import need_data


@pytest.fixture(scope="module", params=["S001", "S015"])  # strong alpha, and faint
def person(request):
    folder = need_data(f"alpha/{request.param}")
    return folder, calibrate([read_recording(folder / "calibration.edf")], 50)


def table(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def test_most_codes_are_read_and_few_are_invented(person):
    folder, bundle = person
    decisions = decode_recording(bundle, read_recording(folder / "commands.edf"))
    read = [decision.command for decision in decisions if decision.closes]
    meant = [row["command"] for row in table(folder / "commands.tsv")]
    given = [got == want for got, want in zip(read, meant, strict=True) if got]
    assert bundle.verdict.drivable
    assert sum(given) >= 0.7 * (len(meant) - meant.count("none"))
    assert given.count(False) <= 0.02 * len(meant)


def test_the_switch_finds_the_closures(person):
    folder, bundle = person
    decisions = decode_recording(bundle, read_recording(folder / "switch.edf"), switch=True)
    fired = [decision.t for decision in decisions if decision.command]
    closures = [float(row["onset"]) for row in table(folder / "switch.tsv")]
    hits = sum(any(0 < t - closure <= 5 for t in fired) for closure in closures)
    assert hits >= 0.75 * len(closures)
    assert len(fired) - hits <= 2
