from dataclasses import replace

import numpy as np
import pytest

from brainrover.core.errors import InputError
from brainrover.decoding.model import load_model
from brainrover.paradigms.alpha.codes import CODES
from brainrover.sim.brain import Traits, synthesize
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from tests.decoding.alpha.wearers import (
    PAIR,
    SCRIPT,
    answers,
    calibrated,
    commands,
    decode,
    sending,
)


def test_codes_become_commands_and_idle_frames_do_not():
    assert commands(calibrated(), sending()) == SCRIPT


def test_the_shipped_model_needs_no_calibration_whatever_the_gain():
    bundle, recording = load_model(STOCK_ALPHA_MODEL), sending(traits=Traits(background_uv=8.5))
    for gain in (0.05, 1, 20):
        assert commands(bundle, replace(recording, uv=gain * recording.uv)) == SCRIPT


@pytest.mark.parametrize("bits", [(1, 1, 1, 1), (1, 0, 0, 0), (0, 1, 1, 0), (1, 0, 0, 1)])
def test_a_pattern_that_is_no_code_gives_no_command(bits):
    (answer,) = answers(calibrated(), sending([bits]))
    assert answer.command is None
    assert answer.reason


@pytest.mark.parametrize("rate_hz", [125.0, 160.0, 250.0, 255.7])
def test_a_model_runs_at_other_rates(rate_hz):
    assert commands(calibrated(), sending(rate_hz=rate_hz)) == SCRIPT


@pytest.mark.parametrize("channels", [("Oz",), ("Fp1", "C3", "C4", "Cz", "Pz", "P7", "O1", "O2")])
def test_any_number_of_channels(channels):
    assert commands(calibrated(channels), sending(channels=channels)) == SCRIPT


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_offset_drift_and_mains_change_nothing(mains_hz):
    clean = sending(rate_hz=125.0)
    t = np.arange(clean.uv.shape[1]) / clean.rate_hz
    dirt = 80_000 + 300 * t + 5000 * np.sin(2 * np.pi * mains_hz * t)
    dirty = replace(clean, uv=clean.uv + dirt)
    results = (answers(calibrated(), r, mains_hz=mains_hz) for r in (clean, dirty))
    for before, after in zip(*results, strict=True):
        assert after.p == pytest.approx(before.p, abs=0.01)


def test_the_open_eyes_level_is_followed_when_it_has_moved_since_calibration():
    restless = Traits(alpha_uv=14, alpha_gain=4)
    assert commands(calibrated(), sending(SCRIPT * 2, traits=restless))[6:] == SCRIPT


def test_a_wearer_with_no_alpha_hardly_ever_commands():
    traits = Traits(alpha_gain=1)
    sent = commands(calibrated(traits=traits), sending(SCRIPT * 5, traits=traits))
    assert sum(command is not None for command in sent) <= 1


def test_live_evidence_grows_toward_the_code_being_sent():
    live = [d.evidence for d in decode(calibrated(), sending(["left"])) if not d.closes]
    assert all(set(e) == set(CODES) and 0 <= min(e.values()) <= max(e.values()) <= 1 for e in live)
    assert live[0]["left"] == 0 < live[len(live) // 2]["left"] < live[-1]["left"]
    assert max(live[-1], key=live[-1].get) == "left"


def test_a_rate_too_low_is_refused():
    with pytest.raises(InputError, match="64 Hz is too low"):
        decode(calibrated(), replace(synthesize(PAIR, 200.0, 1, []), rate_hz=64.0))


def test_an_unknown_method_is_refused_by_name():
    with pytest.raises(InputError, match="'telepathy'"):
        decode(replace(calibrated(), method="telepathy"), sending(["left"]))
