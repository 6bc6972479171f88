"""Trains SSVEP models on recordings with `COMMAND/HZ` and `rest` cues."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np
from numpy.typing import NDArray

from brainrover.core.recording import Recording
from brainrover.paradigms.ssvep.decoder import CCA, MATCHED, AlphaMeter, SsvepModel, Weigher
from brainrover.plugins.decoder import DecoderOptions
from brainrover_host.training.ssvep.gazes import Gaze, find_frequencies, find_gazes
from brainrover_host.training.ssvep.judging import HeldOut, judge
from brainrover_host.training.ssvep.learning import (
    Signal,
    cut_examples,
    find_tuning,
    learn_response,
)
from brainrover_host.training.trainer import Progress, Trained

METHODS = (MATCHED, CCA)
SPECTRUM_HINT = "Look for a narrow peak at each arrow's frequency, and another at twice that."

_FOLDS = 4
_THRESHOLD, _HIGHEST_THRESHOLD = 3.8, 8.0  # in log-odds
_THRESHOLD_SHARE = 0.5  # of a wearer's usual evidence: a strong response can afford more caution
_ALPHA_MARGIN = 2.0  # over nearly all of the calibration
_CCA_PERCENTILE = 99.5  # of unwatched targets' correlations
_STEADY_HOP = 17  # from a cue, when the window of plain CCA holds only that trial


def train(
    recordings: Sequence[Recording], method: str, mains_hz: float, progress: Progress
) -> Trained:
    hz = find_frequencies(recordings)
    gazes = find_gazes(recordings, tuple(hz))
    progress("Filtering", 0, 1)
    signals = [Signal.of(recording) for recording in recordings]
    targets = np.array([list(hz).index(g.label) if g.label in hz else -1 for g in gazes], np.intp)
    model = SsvepModel(hz, min(s.rate_hz for s in signals), 1.0, _THRESHOLD, inf, None)
    if method == MATCHED:
        model = replace(model, tuning=find_tuning(signals, gazes, model.lines))
    examples = cut_examples(signals, gazes, model.lines)  # which also refuses useless signal
    if method == MATCHED:
        held_out: list[HeldOut] = [[] for _ in gazes]
        folds, watched = _folds(targets), targets[examples.gaze]
        for fold in range(_FOLDS):
            progress("Cross-validating", fold, _FOLDS)
            learnt = folds[examples.gaze] != fold
            response = learn_response(examples.windows[learnt], watched[learnt], model.lines)
            weighed = _weigh(
                replace(model, response=response), signals, gazes, folds == fold, mains_hz
            )
            held_out = [new or old for new, old in zip(weighed, held_out, strict=True)]
        model = replace(
            model,
            response=learn_response(examples.windows, watched, model.lines),
            threshold=_threshold(held_out, targets),
            alpha_limit=_alpha_limit(model, signals),
        )
    else:
        every = np.ones(len(gazes), bool)
        model = _with_correlations(model, _weigh(model, signals, gazes, every, mains_hz), targets)
        held_out = _weigh(model, signals, gazes, every, mains_hz)
    lengths = Weigher(model, DecoderOptions(model.rate_hz), signals[0].hop_size).lengths
    verdict = judge(model, lengths, gazes, held_out, mains_hz)
    return Trained(
        replace(model.to_bundle(recordings[0].channels), verdict=verdict), _patterns(model)
    )


def _folds(targets: NDArray[np.intp]) -> NDArray[np.intp]:
    """Each class's trials, cut into consecutive runs."""
    folds = np.zeros(len(targets), np.intp)
    for target in np.unique(targets):
        own = targets == target
        folds[own] = np.arange(own.sum()) * _FOLDS // own.sum()
    return folds


def _weigh(
    model: SsvepModel,
    signals: Sequence[Signal],
    gazes: Sequence[Gaze],
    chosen: NDArray[np.bool_],
    mains_hz: float,
) -> list[HeldOut]:
    """The evidence in the chosen trials, with each recording played from its start."""
    found: list[HeldOut] = [[] for _ in gazes]
    for number, signal in enumerate(signals):
        owners = {
            hop: index
            for index, gaze in enumerate(gazes)
            if chosen[index] and gaze.recording == number
            for hop in signal.between(gaze.start_t, gaze.end_t)
        }
        weigh = Weigher(model, DecoderOptions(signal.rate_hz, mains_hz), signal.hop_size)
        for index, hop in enumerate(signal.hops[: max(owners, default=-1) + 1]):
            evidence = weigh(hop, index in owners)
            if index in owners:
                found[owners[index]].append(evidence)
    return found


def _threshold(held_out: Sequence[HeldOut], targets: NDArray[np.intp]) -> float:
    """Set by the arrow that the wearer answers most weakly."""
    peaks = np.array(
        [
            max((e[1:, target].max() for e in trial if e is not None), default=0.0)
            for trial, target in zip(held_out, targets, strict=True)
        ]
    )
    weakest = min(np.median(peaks[targets == target]) for target in range(targets.max() + 1))
    return float(np.clip(_THRESHOLD_SHARE * weakest, _THRESHOLD, _HIGHEST_THRESHOLD))


def _alpha_limit(model: SsvepModel, signals: Sequence[Signal]) -> float:
    levels = []
    for signal in signals:
        meter = AlphaMeter(model.lines, signal.rate_hz, signal.hop_size)
        levels += [meter(hop) for hop in signal.hops]
    return _ALPHA_MARGIN * float(np.percentile(levels, 90))


def _with_correlations(
    model: SsvepModel, plain: Sequence[HeldOut], targets: NDArray[np.intp]
) -> SsvepModel:
    """`plain` is from a model whose evidence is each correlation times the threshold."""
    unwatched = [
        np.delete(evidence[0], [target] if target >= 0 else []) / model.threshold
        for trial, target in zip(plain, targets, strict=True)
        for evidence in trial[min(_STEADY_HOP, len(trial) - 1) :]
        if evidence is not None
    ]
    usual, passing = np.percentile(np.concatenate(unwatched), [50, _CCA_PERCENTILE]).tolist()
    return replace(model, correlations=(usual, max(passing, usual + 1e-3)), alpha_limit=1e30)


def _patterns(model: SsvepModel) -> dict[str, NDArray[np.float64]]:
    if not (response := model.response):
        return {}
    ratios = np.einsum("lcc->lc", response.signal_real) / np.einsum("lcc->lc", response.noise)
    firsts = (row for row, line in zip(ratios, model.lines, strict=True) if line.harmonic == 1)
    return {f"{name}: response over noise": row for name, row in zip(model.hz, firsts, strict=True)}
