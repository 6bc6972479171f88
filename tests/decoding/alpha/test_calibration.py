import subprocess
import sys
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.paradigms.alpha.training import calibrate
from brainrover.sim.brain import Traits
from tests.decoding.alpha.wearers import (
    CUES,
    SCRIPT,
    calibrated,
    calibration,
    commands,
    sending,
)


def test_a_typical_wearer_is_fit_to_drive():
    verdict = calibrated().verdict
    assert (verdict.usable, verdict.drivable, verdict.advice) == (True, True, ())
    assert verdict.confusion == ((4, 0), (0, 4))


@pytest.mark.parametrize(("delay_s", "alpha_hz"), [(0.4, 8.5), (1.3, 12.0)])
def test_it_learns_the_delay_and_the_peak(delay_s, alpha_hz):
    traits = Traits(delay_s=delay_s, alpha_hz=alpha_hz)
    bundle = calibrated(traits=traits)
    assert bundle.verdict.figures["reaction_delay_s"] == pytest.approx(delay_s, abs=0.2)
    assert bundle.verdict.figures["alpha_peak_hz"] == pytest.approx(alpha_hz, abs=0.8)
    assert commands(bundle, sending(traits=traits)) == SCRIPT


def test_no_alpha_fails_nine_times_in_ten():
    recordings = (calibration(seed=seed, traits=Traits(alpha_gain=1)) for seed in range(40))
    failed = [v for r in recordings if not (v := calibrate([r], 50).verdict).usable]
    assert len(failed) >= 36
    assert all("O1, O2" in verdict.advice[0] and not verdict.drivable for verdict in failed)


def test_shuffled_labels_fail_nine_times_in_ten():
    recording, usable = calibration(), []
    for closed in combinations(CUES, 4):  # every shuffle there is, the true order among them
        cues = tuple(replace(cue, label="closed" if cue in closed else "open") for cue in CUES)
        usable.append(calibrate([replace(recording, markers=cues)], 50).verdict.usable)
    assert 0 < np.mean(usable) <= 0.1


def test_swapped_labels_fail():
    other = {"open": "closed", "closed": "open"}
    assert not calibrate([calibration().relabel(other)], 50).verdict.usable


def test_cues_need_no_durations():
    bare = tuple(replace(cue, duration_s=0.0) for cue in CUES)
    bundle = calibrate([replace(calibration(), markers=bare)], 50)
    assert bundle.settings == calibrated().settings


def test_one_long_recording_of_each_state_at_any_rate_will_do_with_a_caution():
    recordings = [
        calibration(rate_hz=rate_hz, seed=seed, cues=[Marker(0, state), Marker(20, "end")])
        for seed, (state, rate_hz) in enumerate([("open", 160.0), ("closed", 250.0)])
    ]
    bundle = calibrate(recordings, 50)
    assert bundle.verdict.trials == 10
    assert "Long cues" in bundle.verdict.advice[0]
    assert commands(bundle, sending()) == SCRIPT


def test_a_lost_cue_is_left_out():
    recording = calibration()
    recording.uv[:, 1400:2500] = np.nan
    bundle = calibrate([recording], 50)
    assert bundle.verdict.trials == 7
    assert commands(bundle, sending()) == SCRIPT


def test_two_bridged_electrodes_still_calibrate():
    recording = calibration()
    assert calibrate([replace(recording, uv=recording.uv[[0, 0]])], 50).verdict.usable


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda r: replace(r, markers=()), "found 0 and 0.*--events"),
        (lambda r: replace(r, markers=CUES[:5]), "found 3 and 2"),
        (lambda r: replace(r, uv=r.uv[:, :3000]), "found 1 and 1"),
        (lambda r: replace(r, uv=r.uv * np.nan), "neither lost nor flat"),
        (lambda r: replace(r, uv=r.uv * [[1], [0]]), "Channel O2 .* is flat"),
    ],
)
def test_a_recording_that_cannot_teach_is_refused(spoil, message):
    with pytest.raises(InputError, match=message):
        calibrate([spoil(calibration())], 50)


@pytest.mark.parametrize("module", ["training", "decoder"])
def test_the_robot_imports_no_more_than_it_needs(module):
    program = f"import sys, brainrover.paradigms.alpha.{module}; print('sklearn' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"
