"""What both methods promise."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brainrover.core.messages import Marker
from brainrover.decoding.model import load_model, save_model
from brainrover.paradigms.alpha.codes import CLASSES, FRAME_S
from brainrover.paradigms.alpha.decoder import open_decoder
from brainrover.plugins.decoder import MARKER_LATENESS_S, DecoderOptions
from brainrover_host.training import alpha
from tests.decoding.alpha.wearers import answers, calibration, closing, decode, sending


@pytest.fixture(scope="module", params=alpha.METHODS)
def bundle(request):
    return alpha.train([calibration()], request.param, 50, lambda *_: None).bundle


@cache
def eventful(rate_hz):
    """A code, a frame with a gap, a cancelled frame and a closure of its own."""
    markers = [Marker(t, "frame") for t in (1.3, 11.07, 21)] + [Marker(22.1, "reset")]
    recording = closing([(1.3, 4), (25, 4)], 31, markers)
    recording.uv[:, 2900:2930] = np.nan
    return replace(recording, rate_hz=rate_hz)


RATES = st.sampled_from([200.0, 190.3])
SAMPLES = st.integers(0, 6200)


@given(rate_hz=RATES, cuts=st.lists(SAMPLES, max_size=30), size=st.integers(1, 900))
def test_chunk_size_never_changes_the_output(bundle, rate_hz, cuts, size):
    recording, cuts = eventful(rate_hz), [*cuts, *range(0, 6200, size)]
    whole = decode(bundle, recording, switch=True)
    assert [d.p is None for d in whole if d.closes] == [False, True]
    assert decode(bundle, recording, switch=True, cuts=cuts) == whole


@given(rate_hz=RATES, length=SAMPLES)
def test_cutting_a_file_short_never_changes_earlier_output(bundle, rate_hz, length):
    recording = eventful(rate_hz)
    markers = tuple(m for m in recording.markers if m.t < length / rate_hz + 1)
    short = replace(recording, uv=recording.uv[:, :length], markers=markers)
    earlier = [d for d in decode(bundle, recording, switch=True) if round(d.t * rate_hz) < length]
    assert decode(bundle, short, switch=True) == earlier


@given(onsets=st.lists(st.floats(0, 20), max_size=5))
def test_each_frame_is_answered_once_and_in_time(bundle, onsets):
    recording = replace(eventful(200.0), markers=tuple(Marker(t, "frame") for t in onsets))
    answered = answers(bundle, recording)
    assert [d.onset for d in answered] == sorted(onsets)
    for answer in answered:
        assert -0.01 <= answer.t - answer.onset - FRAME_S <= 2.0  # the last bit comes late
        if answer.p:
            assert tuple(answer.p) == CLASSES
            assert sum(answer.p.values()) == pytest.approx(1)
            assert all(type(p) is float for p in answer.p.values())


@pytest.mark.parametrize("fault", [np.nan, np.inf, 0.0, 15686.0])
def test_a_lost_or_flat_channel_rejects_that_frame_only(bundle, fault):
    recording = sending(["left", "right"])
    recording.uv[1, 800:2300] = fault
    first, second = answers(bundle, recording)
    assert (first.p, first.command, first.onset) == (None, None, 3.0)
    assert "lost or flat" in first.reason
    assert second.command == "right"


def test_a_late_marker_gives_the_same_answer(bundle):
    recording = sending(["left"])
    decoder = open_decoder(bundle, DecoderOptions(200.0))
    late = round((3 + MARKER_LATENESS_S) * 200)
    decoder.push(recording.uv[:, :late])
    decoder.mark(Marker(3.0, "frame"))
    assert [d for d in decoder.push(recording.uv[:, late:]) if d.closes] == answers(
        bundle, recording
    )


@pytest.mark.parametrize(("reset_t", "onsets"), [(2.5, [15]), (7, [15]), (14, [3, 15])])
def test_reset_cancels_the_frame_that_is_open_or_announced(bundle, reset_t, onsets):
    markers = (Marker(3.0, "frame"), Marker(reset_t, "reset"), Marker(15.0, "frame"))
    recording = replace(sending(["left", "right"]), markers=markers)
    assert [d.onset for d in answers(bundle, recording)] == onsets


def test_a_saved_model_answers_as_before(bundle, tmp_path):
    save_model(bundle, tmp_path / "m.brm")
    assert answers(load_model(tmp_path / "m.brm"), sending()) == answers(bundle, sending())
