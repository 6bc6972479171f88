"""The robot's imagery decoder beside the same model in scipy, pyRiemann and scikit-learn."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from brainrover.bench.figures import Figure
from brainrover.core.messages import Floats
from brainrover.decoding.model import load_model
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.paradigm import open_decoder
from brainrover.sim.brain import SyntheticBrain
from brainrover_host.training.imagery.peer import PeerPipeline

PEER = "scipy, pyRiemann and scikit-learn"
_STEPS = 100
_PEER_ALONE = """
import sys, pathlib, numpy
from brainrover.bench.processes import memory_mb
from brainrover.decoding.model import read_model
from brainrover_host.training.imagery.peer import PeerPipeline
bundle = read_model(pathlib.Path(sys.argv[1]))
peer = PeerPipeline(bundle)
peer.step(numpy.random.default_rng(0).normal(size=(len(bundle.channels), peer.hop)))
print(memory_mb(peak=True))
"""


def measure_step(model: Path, rounds: int) -> Iterator[Figure]:
    """The two take turns on the same signal, so that a busy moment slows both."""
    bundle = load_model(model)
    peer, ours = PeerPipeline(bundle), open_decoder(bundle, DecoderOptions(bundle.rate_hz))
    brain = SyntheticBrain(bundle.channels, bundle.rate_hz, seed=1)

    def step_ms(step: Callable[[Floats], object], hops: list[Floats]) -> float:
        began_s = time.process_time()
        for uv in hops:
            step(uv)
        return 1000 * (time.process_time() - began_s) / len(hops)

    times_ms = []
    for _ in range(1 + rounds):
        hops = [brain.read(peer.hop) for _ in range(_STEPS)]
        times_ms.append((step_ms(ours.push, hops), step_ms(peer.step, hops)))
    ours_ms, peer_ms = np.median(times_ms[1:], axis=0).tolist()  # the first fills the windows
    yield Figure("A live imagery step", ours_ms, "ms", "a third of the peer", peer_ms, PEER)


def peer_memory_mb(model: Path) -> float:
    return float(subprocess.check_output([sys.executable, "-c", _PEER_ALONE, model]))
