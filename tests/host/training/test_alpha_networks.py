import sys

import numpy as np
import pytest
from ai_edge_litert import interpreter

from brainrover.core.errors import BrainroverError
from brainrover.decoding.model import load_model
from brainrover.decoding.network import Network
from brainrover.paradigms.alpha.codes import CODES
from brainrover.paradigms.alpha.paper import amplitude_sums, min_max
from brainrover.sim.brain import Traits
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from brainrover_host.training import alpha
from brainrover_host.training.alpha import stock
from brainrover_host.training.alpha.frames import simulate_frames
from tests.decoding.alpha.wearers import calibration, commands, sending


def accuracy(tflite, inputs, labels):
    network = Network(tflite)
    return np.mean([network(row).argmax() for row in inputs] == labels)


def tensors(tflite):
    details = interpreter.Interpreter(model_content=tflite).get_tensor_details()
    return {tensor["name"]: tensor for tensor in details}


def train_paper(recording):
    return alpha.train([recording], "paper", 50, lambda *_: None).bundle


@pytest.fixture(scope="module")
def shipped():
    return load_model(STOCK_ALPHA_MODEL)


def test_quantization_costs_at_most_one_point():
    mlp, tflite = stock.train_network(frames=10_000, epochs=15)
    inputs, labels = simulate_frames(4000, seed=1)
    assert mlp.score(inputs, labels) > 0.8
    assert accuracy(tflite, inputs, labels) >= mlp.score(inputs, labels) - 0.01


def test_the_shipped_network_is_all_integers(shipped):
    for name, tensor in tensors(shipped.tflite).items():
        assert tensor["dtype"] == (np.int32 if name.startswith("bias") else np.int8)


def test_the_shipped_model_is_in_step_with_the_code(shipped):
    fresh = stock.stock_bundle(shipped.tflite)
    assert (shipped.settings, shipped.filters) == (fresh.settings, fresh.filters)
    for name, array in fresh.arrays.items():
        np.testing.assert_allclose(shipped.arrays[name], array)
    assert accuracy(shipped.tflite, *simulate_frames(4000, seed=1)) > 0.85


@pytest.mark.slow
def test_the_shipped_model_can_be_rebuilt(shipped, tmp_path):
    stock.main(tmp_path / "alpha.brm")
    frames = simulate_frames(4000, seed=2)
    rebuilt = accuracy(load_model(tmp_path / "alpha.brm").tflite, *frames)
    assert rebuilt == pytest.approx(accuracy(shipped.tflite, *frames), abs=0.01)


def test_tflite_runtime_stands_in_for_litert_and_neither_is_a_plain_error(shipped, monkeypatch):
    expected = Network(shipped.tflite)(np.ones(17))
    monkeypatch.setitem(sys.modules, "ai_edge_litert.interpreter", None)
    monkeypatch.setitem(sys.modules, "tflite_runtime.interpreter", interpreter)
    assert Network(shipped.tflite)(np.ones(17)).tolist() == expected.tolist()
    monkeypatch.setitem(sys.modules, "tflite_runtime.interpreter", None)
    monkeypatch.setitem(sys.modules, "brainrover.decoding.dense_runtime", None)
    with pytest.raises(BrainroverError, match="pip install ai-edge-litert"):
        Network(shipped.tflite)


def test_the_papers_features_are_alpha_amplitudes_from_0_to_1():
    t = np.arange(400) / 200
    tones = [[size * np.sin(2 * np.pi * hz * t) for size in (4, 2, 1, 0)] for hz in (10, 14)]
    features = min_max(amplitude_sums(np.array(tones)))
    np.testing.assert_allclose(features, [1, 0.5, 0.25, 0, 0, 0, 0, 0], atol=1e-9)


def test_the_papers_network_is_8_100_100_4_and_reads_a_prompt_wearer():
    bundle = train_paper(calibration())
    shapes = [tuple(tensors(bundle.tflite)[f"weights{n}"]["shape"]) for n in range(3)]
    assert shapes == [(100, 8), (100, 100), (4, 100)]
    assert bundle.verdict.usable
    script = [*CODES] * 5
    prompt = sending([*script, None], rate_hz=250.0, traits=Traits(delay_s=0.3))
    *sent, idle = commands(bundle, prompt)
    assert np.mean(np.array(sent) == script) >= 0.85
    assert idle in CODES


def test_the_papers_method_also_fails_with_no_alpha():
    assert not train_paper(calibration(traits=Traits(alpha_gain=1))).verdict.usable
