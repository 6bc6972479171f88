from contextlib import closing

import numpy as np
import pytest

from brainrover.config.file import update_config
from brainrover.loop.requests import Calibrate, SteerCalibration
from brainrover.runlog.recordings import read_recording
from tests.service.bench import Bench

RAIL_UV = 15686.0


def rail(bench, row):
    def spoiled(uv):
        uv[row] = RAIL_UV
        return uv

    eeg = bench.rig.devices.eeg
    eeg.fault, eeg._spoiled = "railing", spoiled


@pytest.mark.parametrize("into_cue_s", [1.0, 4.8])  # the second shows only in the next trial
def test_a_spoiled_trial_is_repeated_and_left_out(tmp_path, into_cue_s):
    bench = Bench(tmp_path).ready()
    with closing(bench.service):
        bench.sim.play(None)
        bench.ask(Calibrate("alpha"))
        bench.until(lambda: bench.status.calibration.cue == "closed")
        bench.run(into_cue_s)
        rail(bench, 1)
        bench.run(5)
        assert "on O2." in bench.status.calibration.paused
        bench.rig.devices.eeg.fault = None
        bench.until(lambda: not bench.status.calibration)
    recording = read_recording(bench.store.items("recordings")[0].path)
    assert [marker.label for marker in recording.markers] == ["open", "closed"] * 4
    assert np.nanmax(recording.uv) < RAIL_UV / 10
    for marker in recording.markers:
        span = (np.array([0, marker.duration_s]) + marker.t) * recording.rate_hz
        assert np.isfinite(recording.uv[:, slice(*span.astype(int))]).all()


def test_an_electrode_that_fails_again_at_once_costs_no_finished_trial(tmp_path):
    bench = Bench(tmp_path).ready()
    with closing(bench.service):
        bench.ask(Calibrate("alpha"))
        for cue in ("closed", "open"):
            bench.until(lambda cue=cue: bench.status.calibration.cue == cue)
        bench.run(0.2)
        bench.ask(SteerCalibration("pause"))
        bench.ask(SteerCalibration("resume"))
        rail(bench, 0)
        bench.until(lambda: "O1" in bench.status.calibration.paused)
        bench.ask(SteerCalibration("end"))
    recording = read_recording(bench.store.items("recordings")[0].path)
    assert [marker.label for marker in recording.markers] == ["open", "closed"]
    assert recording.markers[-1].t + recording.markers[-1].duration_s < recording.duration_s


def test_an_electrode_that_the_calibration_does_not_use_is_no_matter(tmp_path):
    update_config(tmp_path / "robot.toml", {"eeg": {"channels": ["O1", "O2", "C3"]}})
    bench = Bench(tmp_path).ready()
    with closing(bench.service):
        rail(bench, 2)
        bench.ask(Calibrate("alpha"))
        bench.run(5)
        assert bench.status.calibration.cue == "open"
