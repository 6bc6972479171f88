"""Synthetic imagery sessions, and models trained on them."""

from functools import cache

import numpy as np

from brainrover.core.messages import Marker
from brainrover.sim.brain import Traits, synthesize
from brainrover_host.training import imagery

FOUR = ("C3", "C4", "CP3", "CP4")
EIGHT = (*FOUR, "Cz", "Pz", "FC3", "FC4")
SIXTEEN = (*EIGHT, "P3", "P4", "O1", "O2", "F3", "F4", "CP1", "CP2")
HANDS = ("left", "right")


def cues(classes, each, seed=0):
    """Trials of 4 s in mixed order, with 3 s uncued between them."""
    order = np.random.default_rng(seed).permutation(np.repeat(classes, each))
    return [Marker(3.0 + 7 * index, str(name), 4.0) for index, name in enumerate(order)]


@cache
def session(classes=HANDS, each=10, channels=FOUR, rate_hz=200.0, seed=0, erd=0.7):
    markers = cues(classes, each, seed)
    return synthesize(channels, rate_hz, markers[-1].t + 7, markers, seed, Traits(erd=erd))


def train(recording, method="tangent"):
    return imagery.train([recording], method, 50.0, lambda doing, done, total: None)


@cache
def model(method="tangent", classes=HANDS):
    return train(session(classes), method).bundle
