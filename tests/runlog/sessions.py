"""A made-up session, as the loop would tell it to its listeners."""

import numpy as np

from brainrover.core.messages import Intent, Marker, Samples, Sound
from brainrover.decoding.model import load_model
from brainrover.decoding.pipeline import Pipeline
from brainrover.loop.events import Arming, Decoding
from brainrover.plugins.decoder import DecoderOptions
from tests.needs import ROOT

ALPHA_MODEL = ROOT / "models" / "alpha.brm"
NO_MODEL = Decoding(("O1", "O2"), DecoderOptions(200.0), None)


def stretch(number, size=20):
    uv = np.random.default_rng(number).normal(0, 10, (2, size))
    return Samples(uv, number * size, number * size / 200)


def alpha_session(seconds=24, joined_at=50):
    """Noise through the shipped model, joining the stream under way, with a frame every 10 s."""
    decoding = Decoding(("O1", "O2"), DecoderOptions(200.0, 60, True), load_model(ALPHA_MODEL))
    pipeline = Pipeline(decoding.channels, decoding.options, decoding.bundle)
    yield decoding
    for number in range(joined_at, joined_at + seconds * 10):
        samples = stretch(number)
        if (number - joined_at) % 100 == 10:
            pipeline.mark(marker := Marker(samples.time_s, "frame", 8.0))
            yield from (marker, Sound.BIT)
        if number - joined_at == 30:
            yield from (Arming(0.0, True, ""), Intent("left", 0.0))
        yield samples
        yield from pipeline.push(samples)
    yield Arming(0.0, False, "EEG is late", fault=True)


def record(log, events):
    for event in events:
        log(event)
    log.close()
