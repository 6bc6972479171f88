from dataclasses import replace
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover.decoding.filters import CausalFilter
from brainrover.paradigms.p300.decoder import open_decoder
from brainrover.paradigms.p300.stimulus import ARROWS
from brainrover.plugins.decoder import DecoderOptions
from tests.decoding.p300.wearers import decode, model, selections

UV, MARKERS = selections(["left", None])
FLASHES = [marker for marker in MARKERS if marker.kind == "flash"]
METHODS = st.sampled_from(["xdawn", "paper"])


def closing(decisions):
    return [decision for decision in decisions if decision.closes]


def test_every_flash_is_answered_once_and_never_commands():
    decisions = [d for d in decode(model(), UV, MARKERS) if not d.closes]
    assert [d.onset for d in decisions] == [marker.t for marker in FLASHES]
    for d in decisions:
        assert d.command is None and 0.77 <= d.t - d.onset <= 0.785
        assert d.p["target"] + d.p["nontarget"] == pytest.approx(1)
        assert type(d.p["target"]) is float


def test_the_markers_answer_plays_no_part():
    told = [replace(marker, label=marker.label.replace("flash", "target")) for marker in MARKERS]
    assert decode(model(), UV, told) == decode(model(), UV, MARKERS)


def test_it_picks_the_watched_arrow_early_and_nothing_when_none_is_watched():
    wanted = [*ARROWS, None] * 3
    closed = closing(decode(model(), *selections(wanted)))
    assert [d.command for d in closed] == wanted
    assert np.mean([d.t - d.onset for d in closed if d.command]) < 4
    assert all(d.evidence[d.command] == 1 for d in closed if d.command)
    assert all(d.reason and d.t - d.onset < 8.7 for d in closed if not d.command)


def test_the_paper_decides_after_five_seconds_even_for_an_idle_wearer():
    first, second = closing(decode(model("paper"), UV, MARKERS))
    assert (first.command, first.t, second.t) == ("left", 7.0, 17.0)
    assert second.command in ARROWS


@settings(max_examples=12)
@given(METHODS, st.lists(st.integers(0, UV.shape[1]), max_size=30))
def test_chunking_changes_nothing(method, cuts):
    assert decode(model(method), UV, MARKERS, cuts=cuts) == decode(model(method), UV, MARKERS)


@settings(max_examples=12)
@given(METHODS, st.integers(0, UV.shape[1]))
def test_nothing_looks_ahead(method, end):
    whole, part = (decode(model(method), uv, MARKERS) for uv in (UV, UV[:, :end]))
    assert part == whole[: len(part)]
    assert all(d.t < end / 200 for d in part)
    assert all(d.t >= (end - 1) / 200 for d in whole[len(part) :])


@pytest.mark.parametrize("seed", range(4))
def test_markers_may_come_a_second_late_and_out_of_order(seed):
    random, decoder = Random(seed), open_decoder(model(), DecoderOptions(200))
    coming = sorted(((m.t + random.uniform(0, 1), m) for m in MARKERS), key=lambda pair: pair[0])
    decisions = []
    for start in range(0, UV.shape[1], 10):
        while coming and coming[0][0] <= (start + 10) / 200:
            decoder.mark(coming.pop(0)[1])
        decisions += decoder.push(UV[:, start : start + 10])
    prompt = decode(model(), UV, MARKERS)
    late_p, prompt_p = ({d.onset: d.p for d in ds if not d.closes} for ds in (decisions, prompt))
    assert late_p == prompt_p
    assert [d.command for d in closing(decisions)] == ["left", None]


def test_dropped_flashes_only_slow_it():
    kept = [m for n, m in enumerate(MARKERS) if m.kind == "select" or n % 3]
    assert [d.command for d in closing(decode(model(), UV, kept))] == ["left", None]


@pytest.mark.parametrize("method", ["xdawn", "paper"])
def test_a_selection_with_no_flashes_closes_with_no_command(method):
    (decision,) = decode(model(method), UV, [Marker(2.0, "select")])
    assert decision.closes and decision.command is None and "no flashes" in decision.reason


def test_a_display_that_stops_ends_the_selection():
    (closed,) = closing(decode(model(), UV, [m for m in MARKERS if 12 <= m.t < 12.6]))
    assert closed.command is None and closed.t == pytest.approx(12.55 + 2.5)


@pytest.mark.parametrize("reset_t", [2.1, 3.0])
def test_a_reset_drops_the_selection_but_not_the_next(reset_t):
    decisions = decode(model(), UV, [*MARKERS, Marker(reset_t, "reset")])
    assert [d.onset for d in closing(decisions)] == [12.0]
    assert len(decisions) == len(FLASHES) + 1


def test_a_new_selection_closes_the_old_and_inherits_nothing():
    markers = [Marker(2.0, "select"), Marker(2.4, "select"), *FLASHES[:3]]
    old, new = closing(decode(model(), UV, markers))
    assert set(old.evidence) == {FLASHES[0].item, FLASHES[1].item}
    assert set(new.evidence) == {FLASHES[2].item}


def test_lost_samples_reject_just_the_flashes_that_they_touch():
    uv = UV.copy()
    uv[:, 600:640] = np.nan
    decisions = decode(model(), uv, MARKERS)
    rejected = [d for d in decisions if d.p is None]
    assert [d.onset for d in rejected] == [m.t for m in FLASHES if 2.22 < m.t < 3.2]
    assert all("lost" in d.reason for d in rejected)
    assert closing(decisions)[0].command == "left"


@pytest.mark.parametrize("method", ["xdawn", "paper"])
def test_a_signal_swamped_by_movement_gives_no_command(method):
    uv = UV + np.random.default_rng(0).normal(0, 2000, UV.shape)
    decisions = decode(model(method), uv, MARKERS)
    assert all(d.p is None for d in decisions if not d.closes)
    assert [d.command for d in closing(decisions)] == [None, None]


def test_a_flat_signal_gives_no_command():
    assert [d.command for d in closing(decode(model(), 0 * UV, MARKERS))] == [None, None]


def test_impossible_markers_do_no_harm():
    odd = [Marker(t, kind) for t in (np.nan, np.inf, -5.0) for kind in ("flash", "reset", "x")]
    first, *others = decode(model(), UV, [*odd, *MARKERS])
    assert (first.onset, first.p) == (-5.0, None)
    assert others == decode(model(), UV, MARKERS)


@pytest.mark.parametrize("rate_hz", [125, 256, 1000])
def test_other_rates_give_nearly_the_same_answers(rate_hz):
    other = signal.resample_poly(UV, rate_hz, 200, axis=1)
    here, there = decode(model(), UV, FLASHES), decode(model(), other, FLASHES, rate_hz)
    assert [d.p["target"] for d in there] == pytest.approx([d.p["target"] for d in here], abs=0.1)


def test_too_low_a_rate_is_refused():
    with pytest.raises(InputError, match="20 Hz is too low"):
        open_decoder(model(), DecoderOptions(20))


def test_it_filters_once_a_second_while_nothing_is_due(monkeypatch):
    bundle, calls, run = model(), [], CausalFilter.__call__
    monkeypatch.setattr(CausalFilter, "__call__", lambda f, uv: calls.append(1) or run(f, uv))
    decode(bundle, UV[:, :2000], [], cuts=range(4, 2000, 4))
    assert len(calls) == 10
