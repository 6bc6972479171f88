"""Synthetic wearers who calibrate, send codes and close their eyes."""

from functools import cache

from brainrover.core.messages import Marker
from brainrover.paradigms.alpha.codes import BIT_S, CODES
from brainrover.paradigms.alpha.decoder import open_decoder
from brainrover.paradigms.alpha.training import calibrate
from brainrover.plugins.decoder import DecoderOptions
from brainrover.sim.brain import TYPICAL, synthesize

PAIR = ("O1", "O2")
CUES = tuple(Marker(2.0 + 5 * n, ("open", "closed")[n % 2], 5.0) for n in range(8))
SCRIPT = ("forward", None, "reverse", "left", None, "right")
FRAME_EVERY_S = 12.0


def calibration(channels=PAIR, rate_hz=200.0, seed=0, traits=TYPICAL, cues=CUES):
    return synthesize(channels, rate_hz, cues[-1].t + 7, cues, seed, traits)


@cache
def calibrated(channels=PAIR, traits=TYPICAL):
    return calibrate([calibration(channels, traits=traits)], 50)


def sending(script=SCRIPT, channels=PAIR, rate_hz=200.0, seed=1, traits=TYPICAL):
    """A frame for each item: a code's name, four bits, or None to do nothing."""
    markers = []
    for n, item in enumerate(script):
        onset = 3.0 + FRAME_EVERY_S * n
        bits = CODES.get(item, item) or ()
        markers.append(Marker(onset, "frame"))
        markers += [Marker(onset + BIT_S * i, "closed", BIT_S) for i, bit in enumerate(bits) if bit]
    return synthesize(channels, rate_hz, 3 + FRAME_EVERY_S * len(script), markers, seed, traits)


def closing(closures, duration_s, others=(), traits=TYPICAL):
    """The eyes close at each (time, length)."""
    markers = [Marker(t, "closed", length_s) for t, length_s in closures]
    return synthesize(PAIR, 200.0, duration_s, [*markers, *others], 2, traits)


def decode(bundle, recording, switch=False, cuts=(), mains_hz=50):
    decoder = open_decoder(bundle, DecoderOptions(recording.rate_hz, mains_hz, switch))
    for marker in recording.markers:
        decoder.mark(marker)
    edges = [0, *sorted(cuts), None]
    parts = (recording.uv[:, edges[n] : edges[n + 1]] for n in range(len(edges) - 1))
    return [decision for part in parts for decision in decoder.push(part)]


def answers(bundle, recording, **options):
    return [decision for decision in decode(bundle, recording, **options) if decision.closes]


def commands(bundle, recording, **options):
    return tuple(decision.command for decision in answers(bundle, recording, **options))
