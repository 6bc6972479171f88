"""One training run, for any paradigm: from recordings to a model with its verdict."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.recording import Recording, channel_key
from brainrover.decoding.vetting import vetted
from brainrover.plugins.paradigm import find_paradigm
from brainrover_host.training.provenance import with_provenance
from brainrover_host.training.trainer import Progress, Trained, find_trainer, quietly

_log = logging.getLogger(__name__)


def train_model(
    paradigm: str,
    recordings: Sequence[Recording],
    *,
    channels: Sequence[str] | None = None,
    method: str | None = None,
    mains_hz: float = 50.0,
    progress: Progress = quietly,
) -> Trained:
    """The one way that a model is made, on a laptop or the robot. It prints and writes nothing."""
    method = choose_method(paradigm, method)
    recordings = pick_channels(paradigm, recordings, channels)
    refuse_copies(recordings)
    trained = find_trainer(paradigm).train(recordings, method, mains_hz, progress)
    return completed(trained, recordings, mains_hz)


def completed(trained: Trained, recordings: Sequence[Recording], mains_hz: float) -> Trained:
    """With what every model carries: the robot's view of its signal, and what it learnt from."""
    bundle = vetted(replace(trained.bundle, verdict=trained.verdict), recordings, mains_hz)
    return replace(trained, bundle=with_provenance(bundle, recordings))


def choose_method(paradigm: str, method: str | None) -> str:
    methods = find_trainer(paradigm).METHODS
    if method is not None and method not in methods:
        raise InputError(f"{paradigm} has no method {method!r}. Use one of {', '.join(methods)}.")
    return method or methods[0]


def pick_channels(
    paradigm: str, recordings: Sequence[Recording], channels: Sequence[str] | None
) -> list[Recording]:
    """Cut to the named channels; else to the paradigm's montage; else to those in every file."""
    if not recordings:
        raise InputError("There is no recording to train on. Name at least one file.")
    channels = channels or _default_channels(paradigm, recordings)
    if len({channel_key(name) for name in channels}) < len(channels):
        raise InputError(f"A channel comes twice in {', '.join(channels)}. Name each one once.")
    return [recording.pick(channels) for recording in recordings]


def refuse_copies(recordings: Sequence[Recording]) -> None:
    """Cross-validation would test a model on the copy of what it had learned."""
    for first, second in combinations(recordings, 2):
        if np.array_equal(first.uv, second.uv, equal_nan=True):
            raise InputError(
                f"{first.name} and {second.name} hold the same signal, which would flatter the "
                "verdict. Give each recording once."
            )


def _default_channels(paradigm: str, recordings: Sequence[Recording]) -> tuple[str, ...]:
    common = set.intersection(*({channel_key(name) for name in r.channels} for r in recordings))
    montage = find_paradigm(paradigm).montage
    if all(channel_key(name) in common for name in montage):
        return montage
    names = tuple(n.strip(" .") for n in recordings[0].channels if channel_key(n) in common)
    if not names:
        raise InputError(
            "The recordings have no channel in common. Train on files of one montage, "
            "or give their channels the same names with --names."
        )
    _log.warning(
        "The usual electrodes for %s (%s) are not all there, so this uses %s. "
        "Choose others with --channels.",
        *(paradigm, ", ".join(montage), ", ".join(names)),
    )
    return names
