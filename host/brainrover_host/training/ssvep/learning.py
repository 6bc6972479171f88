"""Measuring a wearer's response to each flicker, and the noise around it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.paradigms.ssvep.lines import Complexes, Demodulator, Hops, Line, with_neighbours
from brainrover.paradigms.ssvep.matched import LEARNT_HOPS, LOADING, Response, Windows
from brainrover_host.training.ssvep.gazes import SHORTEST_S, Gaze

_TUNINGS = 1 + np.linspace(-0.01, 0.01, 41)
_TUNING_SPREAD = 0.003
_REACTION_S = 0.7
_CHANCE_GAIN = 1.3  # what the strongest direction shows with no response, from so few trials
_MOST_GAIN = 10.0
_PRIOR_GAIN = 0.2  # in every direction, since tomorrow's electrodes will sit a little differently
_EXCESS_POWER = 0.25  # an excess is measured on few trials, so only part of it is believed


@dataclass(frozen=True)
class Signal:
    """A recording as the decoder cuts it."""

    rate_hz: float
    times_t: Floats
    hops: list[Floats]

    @classmethod
    def of(cls, recording: Recording) -> "Signal":
        cut = list(Hops(recording.rate_hz).push(recording.uv))
        return cls(recording.rate_hz, np.array([t for t, _ in cut]), [hop for _, hop in cut])

    @property
    def hop_size(self) -> int:
        return Hops(self.rate_hz).size

    def between(self, after_t: float, until_t: float) -> range:
        return range(*np.searchsorted(self.times_t, [after_t, until_t], "right"))


@dataclass(frozen=True)
class Examples:
    windows: Complexes  # (n, lines, offsets, channels), with the loud ones quietened
    gaze: NDArray[np.intp]  # (n,): the trial of each


def find_tuning(signals: Sequence[Signal], gazes: Sequence[Gaze], lines: Sequence[Line]) -> float:
    """The factor that brings out the lines best. It sees no label, so it flatters no verdict."""
    hz = np.outer([line.hz for line in lines], _TUNINGS)
    sums = []
    for gaze in gazes:
        signal = signals[gaze.recording]
        hops = [signal.hops[n] for n in signal.between(gaze.start_t + _REACTION_S, gaze.end_t)]
        if hops and np.isfinite(hops).all():
            uv = np.concatenate(hops, axis=1)
            sums.append(Demodulator(hz, signal.rate_hz, uv.shape[1])(uv))
    if not sums:
        return 1.0
    fit = -0.5 * ((_TUNINGS - 1) / _TUNING_SPREAD) ** 2
    for line in np.array(sums).swapaxes(0, 1):
        inverse = np.linalg.inv(_loaded(_covariance(line).real))
        fit += 0.5 * np.einsum("gtc,cd,gtd->t", line.conj(), inverse, line).real
    return float(_TUNINGS[fit.argmax()])


def cut_examples(
    signals: Sequence[Signal], gazes: Sequence[Gaze], lines: Sequence[Line]
) -> Examples:
    hz, found, owners = with_neighbours(lines), [], []
    for number, gaze in enumerate(gazes):
        signal = signals[gaze.recording]
        demodulate = Demodulator(hz, signal.rate_hz, signal.hop_size)
        window, whole = Windows(signal.hop_size / signal.rate_hz, np.array([LEARNT_HOPS])), 0
        for index in signal.between(gaze.start_t + _REACTION_S, gaze.end_t + 0.2):
            whole = whole + 1 if np.isfinite(signal.hops[index]).all() else 0
            [summed] = window(demodulate(signal.hops[index]))
            if whole >= LEARNT_HOPS and whole % 2 == 0:
                found.append(summed)
                owners.append(number)
    for label in dict.fromkeys(gaze.label for gaze in gazes):
        if len({number for number in owners if gazes[number].label == label}) < 2:
            raise InputError(
                f"Too few `{label}` trials have {SHORTEST_S:g} s of unbroken signal. Bring the "
                "board nearer its receiver, and record again."
            )
    windows = np.array(found)
    if (np.abs(windows).max(axis=(0, 1, 2)) < 1e-9).any():
        raise InputError(
            "A channel is flat. Find it with `brainrover inspect`, and drop it with --channels."
        )
    loudness = np.square(np.abs(windows[:, :, 1:])).mean(axis=(2, 3))
    loudness = np.maximum(loudness / (np.median(loudness, axis=0) + 1e-30), 1)
    return Examples(windows / np.sqrt(loudness)[..., None, None], np.array(owners, np.intp))


def learn_response(
    windows: Complexes, watched: NDArray[np.intp], lines: Sequence[Line]
) -> Response:
    """`watched` is each window's target, or -1 at rest."""
    noises, signals, excesses = [], [], []
    for index, line in enumerate(lines):
        noise, own = _loaded(_covariance(windows[:, index, 1:]).real), watched == line.target
        gains, filters = linalg.eigh(_covariance(windows[own, index, 0]), noise.astype(complex))
        gains = np.clip(gains - _CHANCE_GAIN, 0, _MOST_GAIN) + _PRIOR_GAIN / line.harmonic**2
        patterns, weights = noise @ filters, gains / (1 + gains)
        unwatched = np.square(np.abs(windows[~own, index, 0] @ filters.conj())).mean(axis=0)
        noises.append(noise)
        signals.append(patterns * gains @ patterns.conj().T)
        excesses.append(max(1.0, unwatched @ weights / weights.sum()) ** _EXCESS_POWER)
    return Response(np.array(noises), np.real(signals), np.imag(signals), np.array(excesses))


def _covariance(values: Complexes) -> Complexes:
    rows = values.reshape(-1, values.shape[-1])
    return rows.T @ rows.conj() / max(1, len(rows))


def _loaded(noise: Floats) -> Floats:
    return noise + (LOADING * np.trace(noise) / len(noise) + 1e-30) * np.eye(len(noise))
