"""Synthetic P300 recordings, and models trained on them."""

from functools import cache
from itertools import pairwise
from random import Random

from brainrover.core.messages import Marker
from brainrover.paradigms.p300.stimulus import ARROWS, arrows
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.paradigm import open_decoder
from brainrover.sim.brain import Traits, synthesize
from brainrover_host.training import p300

CHANNELS = ("Cz", "Pz", "PO7", "PO8")
CLEAR = Traits(p300_uv=18)


def flashes(start_t, watched, seed=0, rounds=8):
    order = arrows(rounds, Random(seed)).order
    return [
        Marker(start_t + n / 4, f"{'target' if item == watched else 'nontarget'}/{item}")
        for n, item in enumerate(order)
    ]


def calibration(trials=10, seed=0, traits=CLEAR, channels=CHANNELS, rate_hz=200):
    markers = [m for n in range(trials) for m in flashes(2 + 10 * n, ARROWS[n % 4], n)]
    return synthesize(channels, rate_hz, 10 * trials + 2, markers, seed, traits)


def train(recordings, method="xdawn"):
    return p300.train(recordings, method, 50.0, lambda *_: None)


@cache
def model(method="xdawn"):
    return train([calibration()], method).bundle


def selections(wanted, seed=1, rate_hz=200):
    """The samples, and the markers as the robot gives them: a selection every 10 s from 2 s."""
    truth = [m for n, item in enumerate(wanted) for m in flashes(2.05 + 10 * n, item, n)]
    recording = synthesize(CHANNELS, rate_hz, 10 * len(wanted) + 4, truth, seed, CLEAR)
    markers = [Marker(m.t, f"flash/{m.item}") for m in truth]
    markers += [Marker(2.0 + 10 * n, "select") for n in range(len(wanted))]
    return recording.uv, sorted(markers, key=lambda marker: marker.t)


def decode(bundle, uv, markers, rate_hz=200, cuts=()):
    decoder = open_decoder(bundle, DecoderOptions(rate_hz))
    for marker in markers:
        decoder.mark(marker)
    edges = [0, *sorted(cuts), uv.shape[1]]
    return [d for a, b in pairwise(edges) for d in decoder.push(uv[:, a:b])]
