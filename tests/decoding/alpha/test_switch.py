import numpy as np
import pytest

from brainrover.core.messages import Marker
from brainrover.decoding.model import load_model
from brainrover.plugins.expectation import PRESS_POSSIBLE, to_label
from brainrover.sim.brain import TYPICAL
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from tests.decoding.alpha.wearers import SCRIPT, calibrated, closing, decode, sending


def fired(recording, bundle=None, switch=True):
    decisions = decode(bundle or calibrated(), recording, switch)
    return [decision.t for decision in decisions if decision.command == "switch"]


@pytest.mark.parametrize("stock", [False, True])
def test_each_closure_fires_once_however_long(stock):
    closures = [(10, 4), (20, 3), (27, 15), (50, 4)]
    times = fired(closing(closures, 60), load_model(STOCK_ALPHA_MODEL) if stock else None)
    assert len(times) == len(closures)
    delays = [t - start for t, (start, _) in zip(times, closures, strict=True)]
    assert min(delays) > 1.2 and np.median(delays) < 3 and max(delays) < 5


def test_as_the_only_control_it_resets_sooner_after_a_long_closure():
    closures = [(10, 9), (21.5, 4)]
    assert len(fired(closing(closures, 28))) == 1
    assert len(fired(closing(closures, 28, [Marker(1, to_label(PRESS_POSSIBLE))]))) == 2


def test_it_is_off_unless_asked_for():
    assert decode(calibrated(), closing([(5, 4)], 12)) == []


def test_open_eyes_and_long_blinks_do_not_fire():
    assert fired(closing([(t, 0.5) for t in range(10, 300, 20)], 300)) == []


def test_a_burst_of_noise_does_not_fire():
    recording = closing([], 30)
    recording.uv[:, 2000:2080] += np.random.default_rng(0).normal(0, 500, (2, 80))
    assert fired(recording) == []


def test_the_closures_of_a_code_do_not_fire():
    assert fired(sending(SCRIPT)) == []


def test_after_a_frame_the_eyes_must_open_first():
    recording = closing([(7, 14), (27, 4)], 34, [Marker(3, "frame")])
    assert [t > 27 for t in fired(recording)] == [True]


def test_the_closure_of_a_cancelled_frame_does_not_fire():
    assert fired(closing([(3, 6)], 15, [Marker(3, "frame"), Marker(4.5, "reset")])) == []


def test_reset_drops_the_evidence_but_does_not_fire_twice():
    (plain,) = fired(closing([(5, 8)], 16))
    resets = [Marker(plain - 0.3, "reset"), Marker(10, "reset")]
    (later,) = fired(closing([(5, 8)], 16, resets))
    assert later >= plain + 0.5


def test_lost_samples_drop_the_evidence():
    recording = closing([(5, 4)], 12)
    recording.uv[:, ::250] = np.nan
    assert fired(recording) == []


def test_evidence_rises_to_one_as_it_fires():
    decisions = decode(calibrated(), closing([(5, 4)], 12), switch=True)
    at = next(n for n, decision in enumerate(decisions) if decision.command)
    evidence = [decision.evidence["switch"] for decision in decisions]
    assert max(evidence[:16]) < 0.5 < evidence[at - 1] < evidence[at] == 1
    assert evidence[at + 1] == 0
    assert all(decision.p == {} for decision in decisions if not decision.command)


def test_a_closure_is_dated_back_to_when_its_alpha_rose():
    starts = (10, 20, 30, 40)
    decisions = decode(calibrated(), closing([(t, 4) for t in starts], 50), switch=True)
    began = [decision.began_t for decision in decisions if decision.command]
    assert began == pytest.approx([t + TYPICAL.delay_s for t in starts], abs=0.4)


def test_a_lapse_of_alpha_in_a_long_closure_is_no_second_closure():
    assert len(fired(closing([(10, 20), (32.5, 20)], 60))) == 1
    assert len(fired(closing([(10, 3), (15.5, 4)], 25))) == 2  # the same gap, after a short one


def test_minutes_with_closed_eyes_do_not_become_the_open_level():
    times = fired(closing([(40, 100), (150, 4)], 160))
    assert len(times) == 2 and times[1] < 154


def test_a_movement_that_raises_every_band_does_not_fire():
    recording = closing([], 30)
    recording.uv[:, 3000:3600] *= 12
    assert fired(recording) == fired(recording, load_model(STOCK_ALPHA_MODEL)) == []
