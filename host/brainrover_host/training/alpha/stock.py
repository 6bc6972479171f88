"""Rebuilds the shipped model: `python -m brainrover_host.training.alpha.stock [FILE]`."""

import sys
from pathlib import Path

import numpy as np
from sklearn.neural_network import MLPClassifier

from brainrover.decoding.model import save_model
from brainrover.decoding.network import Network
from brainrover.paradigms.alpha.closure_model import (
    USUAL_DELAY_S,
    USUAL_PEAK_HZ,
    USUAL_SPREAD,
    ClosureModel,
    band_around,
    usual_weights,
)
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.storage.bundle import Bundle
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from brainrover_host.training.alpha.frames import simulate_frames
from brainrover_host.training.mlp import fit_mlp
from brainrover_host.training.quantize import quantize

_RATE_HZ = 200.0
_USUAL_RISE = 1.5  # log power; on the low side, so that faint alpha still reaches a command
# The sum of the two electrodes and, weighted up because it is far quieter, their difference.
_USUAL_UNMIXING = np.array([[1.0, 1.0], [2.0, -2.0]])


def train_network(frames: int = 200_000, epochs: int = 12) -> tuple[MLPClassifier, bytes]:
    """The float network and its int8 form."""
    inputs, labels = simulate_frames(frames, seed=0)
    mlp = fit_mlp(inputs, labels, hidden=(48, 24), epochs=epochs, batch=256)
    return mlp, quantize(mlp, inputs)


def stock_bundle(tflite: bytes) -> Bundle:
    """The network with a usual wearer, whose open-eyes level is found by listening."""
    channels = PARADIGMS["alpha"].montage
    weights = usual_weights(len(channels)) / _USUAL_RISE
    band = band_around(USUAL_PEAK_HZ)
    wearer = ClosureModel(_USUAL_UNMIXING, band, weights, None, USUAL_SPREAD, USUAL_DELAY_S)
    return wearer.to_bundle(channels, _RATE_HZ, tflite)


def main(path: Path) -> None:
    mlp, tflite = train_network()
    save_model(stock_bundle(tflite), path)
    inputs, labels = simulate_frames(20_000, seed=1)
    network = Network(tflite)
    int8 = np.mean(np.array([network(row).argmax() for row in inputs]) == labels)
    print(f"Wrote {path}. Accuracy on {len(labels)} new simulated frames:")
    print(f"{mlp.score(inputs, labels):.4f} as floats, {int8:.4f} as int8")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else STOCK_ALPHA_MODEL)
