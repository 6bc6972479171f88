"""Bringing a network of one's own.

`eegnet-int8.tflite` is what `examples/own_network.py --int8` made, with TensorFlow, on synthetic
signal.
"""

from itertools import count
from pathlib import Path

import numpy as np
import pytest

import brainrover_host as br
from brainrover.core.messages import Samples
from brainrover.decoding import model as model_file
from brainrover.decoding.network import Network
from brainrover.decoding.pipeline import Pipeline
from brainrover.loop.events import Decoding
from brainrover.plugins.decoder import DecoderOptions
from brainrover.runlog.replay import replay_log
from brainrover_host.files.edf_export import write_edf
from tests.decoding.imagery.wearers import FOUR, session
from tests.host.api.networks import HANDS, OPERATOR, power_network
from tests.runlog.test_replay import logged

EEGNET = Path(__file__).with_name("eegnet-int8.tflite")
PLAIN = power_network((1, 4, 128), 2)


@pytest.fixture
def wrap(tmp_path):
    def run(tflite=PLAIN, recording=None, **changes):
        (tmp_path / "net.tflite").write_bytes(tflite)
        options = {"channels": FOUR, "rate_hz": 128, "window_s": 1, "band_hz": (8, 30)}
        options |= {"classes": ["left", "right"], **changes}
        return br.import_network(tmp_path / "net.tflite", recording or session(), **options)

    return run


@pytest.mark.parametrize(
    ("tflite", "options"),
    [
        (PLAIN, {}),
        (power_network((1, 128, 4), 1, last=OPERATOR.SOFTMAX), {"input_scale": 1e-6}),
        (power_network((1, 1, 4, 128), 3, HANDS[::-1]), {"classes": ["right", "left"]}),
        (power_network((1, 4, 128, 1), 2, HANDS[1:]), {"standardise": "window"}),
        (power_network((1, 4, 512), 2, HANDS[1:], OPERATOR.LOGISTIC), {"window_s": 4}),
    ],
    ids=["logits", "probabilities", "other order", "one logit", "one probability, long window"],
)
def test_any_layout_and_kind_of_output_works(wrap, tmp_path, tflite, options):
    wrap(tflite, **options).save(tmp_path / "m.brm")
    loaded = br.load(tmp_path / "m.brm")
    assert loaded.verdict.score > 0.9 and "Cross-validated" not in loaded.verdict.summary
    new = session(seed=1)
    ends = [
        next(d for d in decisions if d.t > m.t + 3.9)
        for decisions in [br.decode(loaded, new)]
        for m in new.markers
    ]
    read = [max(decision.p, key=decision.p.get) for decision in ends]
    assert np.mean([name == m.label for name, m in zip(read, new.markers, strict=True)]) > 0.85


def test_classes_in_the_wrong_order_get_no_usable_verdict(wrap):
    verdict = wrap(classes=["right", "left"]).verdict
    assert not verdict.usable and "order of --channels and --classes" in verdict.advice[-1]


def test_classes_may_be_any_commands_and_rest_needs_no_cue(wrap):
    recording = session().relabel({"left": "forward", "right": "stop"})
    tflite = power_network((1, 4, 128), 2, np.vstack([np.full(4, 0.5), HANDS]))
    made = wrap(tflite, recording, classes=["rest", "forward", "stop"])
    assert made.verdict.usable
    assert {d.command for d in br.decode(made, recording)} == {None, "forward", "stop"}


@pytest.mark.parametrize(
    ("tflite", "options", "words"),
    [
        (PLAIN, {"window_s": 2}, r"shape \(1, 4, 128\).* 4 channels by 256 samples"),
        (PLAIN, {"layout": "channels-last"}, "does not fit"),
        (power_network((8, 4, 128), 2), {}, "batch of one"),
        (power_network((1, 512), 1, HANDS[:, :1]), {}, "--layout"),
        (power_network((1, 4, 4_000_000), 2), {}, "the limit is"),
        (PLAIN, {"classes": ["left", "right", "rest"]}, "2 outputs"),
        (PLAIN, {"classes": ["left", "jump"]}, "no command 'jump'"),
        (PLAIN, {"classes": ["left", "feet"]}, "no `feet` cue"),
        (PLAIN, {"band_hz": (8, 70)}, "half the rate"),
        (power_network((1, 4, 128), 2, last="FlexErf"), {}, "operator FlexErf"),
        (power_network((1, 4, 128), 2, last="Wavelet"), {}, "operator Wavelet"),
        (power_network((1, 4, 128), 2, 0 * HANDS), {}, "same answer"),
        (PLAIN[:200], {}, "cannot be run"),
        (b"PK a Keras file", {}, "not a .tflite"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_work_is_refused_by_name(wrap, tflite, options, words):
    with pytest.raises(br.InputError, match=words):
        wrap(tflite, **options)


def test_a_machine_that_is_too_slow_for_the_network_refuses_the_model(wrap, tmp_path, monkeypatch):
    wrap().save(tmp_path / "m.brm")
    model_file.check_speed(Network(PLAIN), "it", count(0, 0.02).__next__)
    monkeypatch.setattr(model_file.check_speed, "__defaults__", (count(0, 0.08).__next__,))
    with pytest.raises(br.InputError, match=r"too slow for the loop: it takes 80 ms"):
        model_file.load_model(tmp_path / "m.brm")


def test_a_converter_s_int8_network_is_imported_driven_and_replayed(tmp_path, brainrover):
    write_edf(tmp_path / "day.edf", br.synthetic("imagery", 5))
    options = "--rate 200 --window 1 --band 8,30 --classes left,right,rest --input-scale 0.1"
    arguments = (EEGNET, "day.edf", "--channels", ",".join(FOUR), *options.split())
    assert "Wrote m.brm" in brainrover("import", *arguments, "--out", "m.brm").out
    made, new = br.load(tmp_path / "m.brm"), br.synthetic("imagery", 6)
    assert br.evaluate(made, new).low > 0.5
    assert br.simulate("rooms", made).path_m > 1

    decoding = Decoding(FOUR, DecoderOptions(200.0), made.bundle)
    pipeline, events = Pipeline(FOUR, decoding.options, made.bundle), [decoding]
    for start in range(0, 4000, 25):
        samples = Samples(new.uv[:, start : start + 25], start, start / 200)
        events += [samples, *pipeline.push(samples)]
    (tmp_path / "logs").mkdir()
    replay = replay_log(*logged(tmp_path / "logs", events))
    assert replay.decisions > 90 and not replay.differences
