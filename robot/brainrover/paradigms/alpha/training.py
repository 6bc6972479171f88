"""From cued open and closed eyes to a wearer's model and its verdict. It needs only numpy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.decoding.model import read_model
from brainrover.paradigms.alpha.baseline import BLOCK
from brainrover.paradigms.alpha.closure_model import (
    MAX_DELAY_S,
    USUAL_DELAY_S,
    USUAL_SPREAD,
    ClosureModel,
)
from brainrover.paradigms.alpha.cued_spans import (
    CuedSpan,
    find_trials,
    folds_of,
    judge,
    require_intact,
)
from brainrover.paradigms.alpha.fitting import fit_model, rescaled
from brainrover.paradigms.alpha.spectra import (
    FREQUENCIES_HZ,
    WINDOW_S,
    Spectra,
    SpectrumStream,
    centre_t,
)
from brainrover.storage.bundle import Bundle
from brainrover.storage.shipped import STOCK_ALPHA_MODEL

_DELAYS_S = np.arange(0.2, MAX_DELAY_S + 0.01, 0.05)
_DELAY_SPREAD_S = 0.25  # among people
_AROUND_CUE_S = (-0.5, 2.5)
_MIN_HELD_OUT_RISE = 0.5
_DRIVABLE_SEPARATION = 2.0  # open from closed, in standard deviations of a one-second mean
_MIN_WINDOWS = BLOCK + 1
_FAINT = (
    "The alpha rhythm is faint, so expect to repeat some codes. Relax the jaw and neck, "
    "look at something detailed while the eyes are open, and calibrate again."
)


@dataclass(frozen=True)
class Windows:
    """A recording's spectra, without those that are lost or flat."""

    t: Floats  # of their middles
    spectra: Spectra

    def between(self, start_t: float, end_t: float) -> "Windows":
        inside = (self.t >= start_t) & (self.t <= end_t)
        return Windows(self.t[inside], self.spectra[inside])


def calibrate(recordings: Sequence[Recording], mains_hz: float) -> Bundle:
    """The wearer's model around the shipped network. The recordings have the same channels."""
    trials = find_trials(recordings)
    windows = [windows_of(recording, mains_hz) for recording in recordings]
    steady = {t: windows[t.recording].between(t.start_t, t.end_t).spectra for t in trials}
    trials = [trial for trial in trials if len(steady[trial]) >= _MIN_WINDOWS]
    require_intact(trials)

    def fit(some: Sequence[CuedSpan]) -> ClosureModel:
        closed = np.concatenate([np.full(len(steady[trial]), trial.closed) for trial in some])
        return fit_model(np.concatenate([steady[trial] for trial in some]), closed)

    folds = folds_of(trials)
    without = {n: fit([trials[i] for i in np.flatnonzero(folds != n)]) for n in set(folds)}
    held_out = [_closure(without[n], steady[t]) for t, n in zip(trials, folds, strict=True)]
    when_open, when_closed = (_second_means(trials, held_out, kind) for kind in (False, True))
    rise = float(when_closed.mean() - when_open.mean())
    separation = rise / float(np.sqrt((when_open.var() + when_closed.var()) / 2 + 1e-9))

    wearer = fit(trials)
    delay_s = _find_delay_s(wearer, trials, windows, float(np.mean([s.var() for s in held_out])))
    rise = min(max(rise, _MIN_HELD_OUT_RISE), 1.0)  # a fit always flatters its own data
    spread = float(np.sqrt((2 * when_open.var() / rise**2 + USUAL_SPREAD**2) / 3))
    wearer = replace(rescaled(wearer, rise), spread=spread, delay_s=delay_s)

    read_closed = [bool(scores.mean() > 0.5) for scores in held_out]
    verdict = judge(trials, read_closed, separation >= _DRIVABLE_SEPARATION)
    if verdict.usable and not verdict.drivable:
        verdict = replace(verdict, advice=(_FAINT, *verdict.advice))
    peak_hz = float(wearer.band @ FREQUENCIES_HZ)
    figures = {"separation": separation, "alpha_peak_hz": peak_hz, "reaction_delay_s": delay_s}
    first, network = recordings[0], read_model(STOCK_ALPHA_MODEL).tflite
    bundle = wearer.to_bundle(first.channels, first.rate_hz, network)
    return replace(bundle, verdict=replace(verdict, figures=figures))


def windows_of(recording: Recording, mains_hz: float) -> Windows:
    stream = SpectrumStream(recording.rate_hz, mains_hz).push(recording.uv)
    kept = {n: spectrum for n, (_, spectrum) in enumerate(stream) if spectrum is not None}
    return Windows(np.array([centre_t(n) for n in kept]), np.array(list(kept.values())))


def _closure(wearer: ClosureModel, spectra: Spectra) -> Floats:
    return wearer.score(spectra) - (wearer.open_level or 0.0)


def _second_means(trials: Sequence[CuedSpan], scores: Sequence[Floats], closed: bool) -> Floats:
    chosen = (s for trial, s in zip(trials, scores, strict=True) if trial.closed == closed)
    return np.concatenate([np.convolve(s, np.ones(BLOCK) / BLOCK, "valid") for s in chosen])


def _find_delay_s(
    wearer: ClosureModel, trials: Sequence[CuedSpan], windows: Sequence[Windows], variance: float
) -> float:
    """The posterior mean of the delay, from the cues at which the eyes changed."""
    log_p = -0.5 * ((_DELAYS_S - USUAL_DELAY_S) / _DELAY_SPREAD_S) ** 2
    for before, trial in pairwise(trials):
        changed = before.closed != trial.closed and before.recording == trial.recording
        if trial.cue_t is None or not changed:
            continue
        near = windows[trial.recording].between(*(trial.cue_t + s for s in _AROUND_CUE_S))
        if not len(near.t):
            continue
        since_s = near.t - trial.cue_t - _DELAYS_S[:, None]
        done = np.clip(0.5 + since_s / WINDOW_S, 0, 1)
        error = np.clip(_closure(wearer, near.spectra), -0.5, 1.5) - (
            done if trial.closed else 1 - done
        )
        # Windows overlap threefold, so each is a third of an observation.
        log_p -= (error**2).sum(axis=1) / (2 * 3 * (variance + 0.01))
    return float(np.average(_DELAYS_S, weights=np.exp(log_p - log_p.max())))
