"""SSVEP, from training to driving, on the synthetic wearer."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from scipy import signal

import brainrover_host as br
from brainrover.config import Config
from brainrover.core.messages import Marker
from brainrover.decoding.pipeline import decode_recording
from brainrover.loop import requests as ask
from brainrover.paradigms.ssvep import PARADIGM
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.paradigm import open_decoder
from brainrover.sim.brain import SyntheticBrain, Traits, synthesize
from brainrover.sim.trial import Trial
from tests.needs import need_data
from tests.service.wearing import follow, wired_for
from tests.sim.scenes import course

MONTAGE = PARADIGM.montage
USUAL = ("forward/15", "left/17", "right/19", "rest")
NEAR_ALPHA = ("forward/10.5", "left/13", "right/20", "rest")


@cache
def session(labels=USUAL, seed=0, rate_hz=200.0, shuffle=True, **traits):
    order = np.repeat(labels[::-1], 5)
    order = np.random.default_rng(seed).permutation(order) if shuffle else order
    markers = [Marker(8.0 + 7 * n, str(label), 5.0) for n, label in enumerate(order)]
    return synthesize(MONTAGE, rate_hz, markers[-1].t + 7, markers, seed, Traits(**traits))


@cache
def model(labels=USUAL, method=None):
    return br.train("ssvep", session(labels), method=method)


def resting(seconds=120, markers=(), **traits):
    return synthesize(MONTAGE, 200.0, seconds, markers, 7, Traits(**traits))


def commands(trained, recording, mains_hz=50):
    """From 5 s on, when it has heard today's noise."""
    decisions = (d for d in decode_recording(trained.bundle, recording, mains_hz) if d.t > 5)
    return [decision.command for decision in decisions if decision.command]


@pytest.mark.parametrize("method", ["matched", "cca"])
@pytest.mark.parametrize("rate_hz", [200.0, 125.0])
def test_a_saved_model_reads_a_new_session_at_any_rate(tmp_path, method, rate_hz):
    model(method=method).save(tmp_path / "m.brm")
    result = br.evaluate(br.load(tmp_path / "m.brm"), session(seed=1, rate_hz=rate_hz))
    assert model(method=method).verdict.drivable and result.figures["hit_rate"] >= 0.7
    assert result.figures["wrong_rate"] <= 0.1 and result.figures["delay_s"] < 4


def test_it_answers_at_least_four_times_a_second_with_every_class():
    decisions = br.decode(model(), session(seed=1))
    assert max(b.t - a.t for a, b in pairwise(decisions)) <= 0.25
    assert set(decisions[-1].p) == {"forward", "left", "right", "rest"}
    assert np.mean([d.p["rest"] for d in br.decode(model(), resting(30)) if d.p]) > 0.8


def test_chunks_change_nothing_and_a_gap_is_rejected():
    uv = session(seed=1).uv[:, :6000].copy()
    uv[:, 3000:3100] = np.nan
    whole = open_decoder(model().bundle, DecoderOptions(200.0)).push(uv)
    decoder, cuts = open_decoder(model().bundle, DecoderOptions(200.0)), range(0, 6000, 7)
    assert [d for start in cuts for d in decoder.push(uv[:, start : start + 7])] == whole
    assert all(d.p is None for d in whole if 15 < d.t < 16.2) and whole[-1].p


def test_no_response_is_no_usable_signal_even_if_rest_comes_first_and_the_signal_drifts():
    recording = session(shuffle=False, flicker_uv=0.0)
    drifting = replace(recording, uv=recording.uv * np.linspace(0.6, 1.8, recording.uv.shape[1]))
    trained = br.train("ssvep", drifting)
    assert not trained.verdict.usable
    assert br.evaluate(trained, session(shuffle=False, seed=1, flicker_uv=0.0)).score < 0.5


def test_it_waits_for_more_evidence_when_no_command_is_expected():
    new = session(seed=1)
    wary = replace(new, markers=(Marker(0.0, "expect/nothing"), *new.markers))
    assert (
        br.evaluate(model(), wary).figures["delay_s"] > br.evaluate(model(), new).figures["delay_s"]
    )


def test_a_board_whose_clock_is_off_is_allowed_for():
    trained = br.train("ssvep", replace(session(), rate_hz=201.2))
    assert trained.bundle.settings["tuning"] == pytest.approx(1.006, abs=0.001)


@pytest.mark.parametrize("alpha_hz", [10.5, 12.5])
def test_alpha_at_a_target_gives_no_command(alpha_hz):
    closures = [Marker(10.0 + 12 * n, "closed", 6.0) for n in range(9)]
    assert commands(model(NEAR_ALPHA), resting(markers=closures, alpha_hz=alpha_hz)) == []
    assert "left" in commands(model(NEAR_ALPHA), session(NEAR_ALPHA, 1))


@pytest.mark.parametrize(("mains_hz", "line_hz"), [(50, 50.0), (60, 60.0), (60, 180.0), (50, 13.0)])
def test_mains_its_aliases_and_a_pure_alpha_tone_give_no_command(mains_hz, line_hz):
    rest = resting()
    t = np.arange(rest.uv.shape[1]) / 200
    tone = (200 if line_hz == mains_hz else 6) * np.sin(2 * np.pi * line_hz * t) * (t % 20 > 10)
    humming = replace(rest, uv=rest.uv + np.array([[0.8], [0.8], [1.0], [0.7]]) * tone)
    assert commands(model(NEAR_ALPHA), humming, mains_hz) == []


def test_a_burst_of_noise_gives_no_command():
    rest = resting()
    noise = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).normal(0, 12, rest.uv.shape))
    noisy = rest.uv + noise * (np.arange(rest.uv.shape[1]) % 3000 > 2400)
    assert not any(
        d.command for d in open_decoder(model().bundle, DecoderOptions(200.0)).push(noisy)
    )


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ({"left/17": "left", "rest": "rest"}, "gives no frequency.*COMMAND/HZ"),
        ({"left/17": "1", "rest": "2"}, "No event gives a frequency"),
        ({"left/17": "left/120", "right/19": "right/19"}, "above the 90 Hz.*--rate"),
        ({"left/17": "jump/17", "rest": "rest"}, "no command 'jump'"),
        ({"left/17": "left/17", "right/19": "right/17.2"}, "cannot be told apart"),
        ({"left/17": "left/17", "right/19": "left/19"}, "both 1"),
        ({"left/17": "left/17"}, "0 `rest` trials"),
    ],
)
def test_labels_that_cannot_work_are_refused(names, words):
    with pytest.raises(br.InputError, match=words):
        br.train("ssvep", session().relabel(names))


@pytest.mark.parametrize(("name", "clips"), [("rooms", False), ("maze", True)])
def test_the_simulated_wearer_finishes_a_course(name, clips):
    drive = br.simulate(name, model(), eeg=session(seed=2) if clips else None)
    assert (drive.succeeded, drive.collisions) == (1, 0)


@pytest.mark.parametrize(
    ("change", "moves"),
    [
        (lambda report: report, True),
        (lambda report: None, False),
        (lambda report: replace(report, steady_s=report.steady_s % 1.1), False),
        (lambda report: replace(report, frame_hz=38.0), False),
    ],
    ids=["steady", "not drawn", "dropping frames", "too slow"],
)
def test_only_steady_flicker_gives_commands(change, moves):
    """The wearer's signal follows the arrow throughout. Only what the display says differs."""
    room = course(drivers={"step": ["ssvep"]})
    trial = Trial(room, room.configure(Config()), model().bundle, SyntheticBrain(MONTAGE, 200.0))
    submit, reasons = trial.robot.submit, set()

    def changed(request):
        request = change(request) if isinstance(request, ask.Flicker) else request
        return request and submit(request)

    trial.robot.submit = changed
    while trial.clock() < 32:
        trial.tick()
        reasons.add(trial.status.reason)
    world = trial.rig.world
    assert (world.path_m > 0 or world.pose.heading_rad != 0) == moves
    assert any("38 frames" in reason for reason in reasons) == (
        change(ask.Flicker(0, 0, 60)) == ask.Flicker(0, 0, 38)
    )


def test_the_wearer_s_own_frequencies_reach_the_model_and_its_practice(tmp_path):
    bench = wired_for("ssvep", tmp_path)
    for choices, words in (({"left": 70}, "Give 5 to 46"), ({"left": 19}, "told apart")):
        with pytest.raises(br.InputError, match=words):
            bench.ask(ask.Calibrate("ssvep", 3, choices))
    follow(bench, ask.Calibrate("ssvep", 3, {"left": 31.0}))
    bench.settle()
    follow(bench, ask.Practise(), until=lambda: bench.status.stimulus)
    assert bench.status.stimulus.hz == {"forward": 15, "left": 31, "right": 19, "reverse": 22}


def test_real_closed_eyes_give_no_command_to_a_model_with_a_target_at_13_hz():
    trained = br.train("ssvep", br.read(need_data("ssvep/exo03/run1.edf")), channels=["O1", "O2"])
    decoder = open_decoder(trained.bundle, DecoderOptions(200.0))
    closing = br.read(need_data("alpha/S001/clips.edf"))
    assert "forward" not in [decision.command for decision in decoder.push(closing.uv)]
