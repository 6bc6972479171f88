"""What users stored with format version 1 opens whole. Never rewrite the files in `v1/`.

They hold synthetic signal only. `expected.json` is what the release that wrote them read in them.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from brainrover.config.file import load_config
from brainrover.decoding.model import load_model
from brainrover.runlog.reader import LogReader
from brainrover.storage.data_folder import Active, Store
from brainrover_host.commands.replay import replay
from brainrover_host.files import read_recording

V1 = Path(__file__).with_name("v1")
EXPECTED = json.loads((V1 / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED["models"])
def test_a_model_opens_and_passes_its_test_vector(name):
    bundle = load_model(V1 / name)
    found = [bundle.paradigm, bundle.method, list(bundle.channels), bundle.verdict.score]
    assert found == EXPECTED["models"][name]


@pytest.mark.parametrize("name", EXPECTED["recordings"])
def test_a_log_opens_whole(name):
    recording, expected = read_recording(V1 / name), EXPECTED["recordings"][name]
    assert list(recording.uv.shape) == expected["shape"]
    assert np.nansum(abs(recording.uv)) == pytest.approx(expected["sum_uv"])
    assert [marker.label for marker in recording.markers] == expected["labels"]


def test_a_run_log_keeps_its_events_and_replays():
    kinds = [type(event).__name__ for event in LogReader(V1 / "run.mcap").events()]
    assert {kind: kinds.count(kind) for kind in kinds} == EXPECTED["events"]
    replay(V1 / "run.mcap")


def test_every_setting_keeps_its_value():
    config = load_config(V1 / "robot.toml").model_dump(mode="json")
    for table, values in EXPECTED["settings"].items():
        assert {key: config[table][key] for key in values} == values


def test_the_active_model_is_remembered(tmp_path):
    shutil.copy(V1 / "active.json", tmp_path)
    store = Store(tmp_path)
    assert (store.active(), store.previous()) == (Active("one/two", "alpha.brm"), Active())
