"""A synthetic hybrid wearer, and models trained on them."""

from functools import cache
from random import Random

from brainrover.core.messages import Marker
from brainrover.paradigms.hybrid.stimulus import buttons
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.sim.brain import Traits, synthesize
from brainrover.sim.calibration import synthetic_calibration
from brainrover_host.training import hybrid

MONTAGE = PARADIGMS["hybrid"].montage
CLEAR = Traits(erd=0.8, p300_uv=20)


@cache
def calibration(channels=MONTAGE, traits=CLEAR):
    return synthetic_calibration("hybrid", channels, 200, 0, traits)


def train(recordings, method="tangent"):
    return hybrid.train(recordings, method, 50.0, lambda *_: None)


@cache
def model(method="tangent"):
    return train([calibration()], method).bundle


def doing(task, seconds=10, rate_hz=200):
    """Samples and markers: 5 s of rest, and then a state imagined or a button watched."""
    order = buttons(5 + seconds, Random(1)).order
    shown = [Marker(n * 0.12, f"flash/{item}") for n, item in enumerate(order)]
    truth = [Marker(m.t, "target") for m in shown if m.item == task and m.t >= 5]
    truth.append(Marker(5.0, task))
    return synthesize(MONTAGE, rate_hz, 5 + seconds, truth, 1, CLEAR).uv, shown
