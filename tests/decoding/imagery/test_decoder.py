from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.decoding.evidence import EvidenceRule
from brainrover.decoding.model import load_model, save_model
from brainrover.paradigms.imagery.reader import Reader, Reading
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.paradigm import open_decoder
from brainrover.sim.brain import Traits, synthesize
from brainrover.storage.bundle import pack
from brainrover_host.training.imagery import METHODS
from tests.decoding.imagery.wearers import FOUR, HANDS, model, session


def decode(uv, bundle=None, rate_hz=200.0, cuts=(), markers=()):
    decoder = open_decoder(bundle or model(), DecoderOptions(rate_hz))
    for marker in markers:
        decoder.mark(marker)
    return [d for chunk in np.split(uv, sorted(cuts), axis=1) for d in decoder.push(chunk)]


def accuracy(decisions, markers):
    answers = [next(d.p for d in decisions if d.t > cue.t + 3) for cue in markers]
    return np.mean([max(p, key=p.get) == c.label for p, c in zip(answers, markers, strict=True)])


def wearer(seconds, *markers):
    return synthesize(FOUR, 200.0, seconds, markers, 0, Traits(erd=0.7)).uv


@cache
def with_a_gap(method, rate_hz):
    uv = session(rate_hz=rate_hz).uv[:, :2000].copy()
    uv[:, 700:730] = np.nan
    return uv, decode(uv, model(method), rate_hz)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=6)
@given(cuts=st.lists(st.integers(0, 2000), max_size=60), rate_hz=st.sampled_from([200.0, 125.0]))
def test_chunking_changes_nothing(method, cuts, rate_hz):
    uv, whole = with_a_gap(method, rate_hz)
    assert decode(uv, model(method), rate_hz, cuts) == whole


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=6)
@given(end=st.integers(0, 2000), rate_hz=st.sampled_from([200.0, 125.0]))
def test_a_decision_needs_exactly_the_samples_up_to_its_time(method, end, rate_hz):
    uv, whole = with_a_gap(method, rate_hz)
    expected = [d for d in whole if round(d.t * rate_hz) < end]
    assert decode(uv[:, :end], model(method), rate_hz) == expected


@pytest.mark.parametrize("rate_hz", [125.0, 200.0, 256.0])
def test_a_model_decodes_at_any_rate_five_times_a_second(rate_hz):
    recording = session(rate_hz=rate_hz, each=6)
    decisions = decode(recording.uv, rate_hz=rate_hz)
    assert accuracy(decisions, recording.markers) >= 0.8
    assert max(b.t - a.t for a, b in pairwise(decisions)) <= 0.2 + 1 / rate_hz
    assert all(tuple(d.p) == HANDS and sum(d.p.values()) == pytest.approx(1) for d in decisions[8:])


@pytest.mark.parametrize("classes", [HANDS, (*HANDS, "rest")])
def test_imagery_gives_its_command_and_rest_seldom_any(classes):
    uv = wearer(140, Marker(120, "left", 6), Marker(132, "right", 6))
    commands = [d for d in decode(uv, model(classes=classes)) if d.command]
    assert sum(d.t < 120 for d in commands) <= 6
    assert next(d.command for d in commands if 120.8 < d.t < 126) == "left"
    assert next(d.command for d in commands if 132.8 < d.t < 138) == "right"


def test_recentring_undoes_a_change_of_gain_on_one_side():
    bundle = model()
    fixed = {**bundle.settings, "reading": {**bundle.settings["reading"], "resting": None}}
    uv = wearer(200) * np.array([[1.5], [1], [1.5], [1]])

    def lean(bundle):
        return abs(np.mean([d.p["left"] for d in decode(uv, bundle) if d.t > 120]) - 0.5)

    assert lean(bundle) < 0.2 < 0.35 < lean(replace(bundle, settings=fixed))


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (np.nan, "lost"),
        (np.inf, "lost"),
        (7.0, "flat"),
        (np.random.default_rng(0).normal(0, 500, 800), "artefact"),
    ],
)
def test_a_fault_on_one_channel_is_rejected_and_leaves_no_trace(fault, reason):
    clean = wearer(70)
    uv = clean.copy()
    uv[1, 8000:8800] = fault
    decisions = decode(uv)
    during = [d for d in decisions if 42.5 < d.t < 44]
    assert all(d.p is None and d.command is None and reason in d.reason for d in during)
    assert decisions[-1].p["left"] == pytest.approx(decode(clean)[-1].p["left"], abs=0.1)


def test_resets_drop_the_evidence():
    uv = wearer(30, Marker(20, "left", 10))
    assert any(d.command for d in decode(uv) if d.t > 20)
    resets = [Marker(t / 5, "reset") for t in range(150)]
    assert not any(d.command for d in decode(uv, markers=resets))


def test_expectations_move_the_command_whatever_the_chunks():
    uv, trained = wearer(35, Marker(20, "left", 15)), model()
    # At a real person's threshold: this wearer passes its own within one hop, wary or not.
    reading = trained.settings["reading"] | {"rule": {"threshold": 3.0}}
    bundle = replace(trained, settings=trained.settings | {"reading": reading})

    def first_t(label, cuts=()):
        decisions = decode(uv, bundle, cuts=cuts, markers=[Marker(19, label)])
        return next(d.t for d in decisions if d.command == "left" and d.t > 20)

    assert first_t("expect/left+right") <= first_t("expect") < first_t("expect/nothing")
    assert first_t("expect") == first_t("reset")
    assert first_t("expect/nothing", range(7, 7000, 331)) == first_t("expect/nothing")


def test_slow_signal_such_as_gaze_changes_nothing():
    uv = wearer(20)
    gaze = np.outer([1, -1, 1, -1], 50 * np.sin(2 * np.pi * 1.5 * np.arange(4000) / 200))
    for plain, moved in zip(decode(uv)[25:], decode(uv + gaze)[25:], strict=True):
        assert moved.p["left"] == pytest.approx(plain.p["left"], abs=0.02)


def test_two_weak_votes_beat_one_strong_one():
    reader = Reader(Reading("vote", EvidenceRule(100)), HANDS, HANDS, 0.2)
    for logits in [[0.1, 0]] * 10 + [[0, 9]]:
        p = reader.read(0, logits).p
    assert p["left"] > 0.5 and sum(p.values()) == pytest.approx(1)


@pytest.mark.parametrize("method", METHODS)
def test_a_saved_model_decodes_the_same(method, tmp_path):
    save_model(model(method), tmp_path / "m.brm")
    uv, expected = with_a_gap(method, 200.0)
    loaded = decode(uv, load_model(tmp_path / "m.brm"))
    assert [d.p and pytest.approx(d.p) for d in loaded] == [d.p for d in expected]


def test_a_model_with_wrong_settings_is_refused_plainly(tmp_path):
    save_model(model(), tmp_path / "m.brm")
    broken = replace(load_model(tmp_path / "m.brm"), filters={"rate_hz": "fast"})
    (tmp_path / "m.brm").write_bytes(pack(broken))
    with pytest.raises(InputError, match="damaged"):
        load_model(tmp_path / "m.brm")
