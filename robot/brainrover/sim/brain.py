"""Synthetic EEG: a 1/f background, rhythms that follow a mental state, blinks, mains and P300s."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol

import numpy as np

from brainrover.core.messages import Floats, Marker
from brainrover.core.recording import Recording
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.sim.resting_signal import SOURCES, Blocks, bump
from brainrover.sim.scalp import topography
from brainrover.sim.traits import TYPICAL as TYPICAL
from brainrover.sim.traits import Traits as Traits

_OWN_STATES = ("open", "closed", "rest", "left", "right", "feet")
_WATCHING = "watching/"
_HARMONICS = (1.0, 0.45, 0.15)
_SETTLE_S = 0.3  # for a rhythm to reach its new level
_RESPONSE_S = 0.9
_SUPPRESSED_BY = {"right": 1, "left": 2, "feet": 3}


def states() -> tuple[str, ...]:
    """Those that a wearer can take up: this module's own, and those that paradigms add."""
    return (*_OWN_STATES, *_added_signals())


def watching(hz: float) -> str:
    """The state of looking at something that flickers."""
    return f"{_WATCHING}{hz:g}"


def cued_states(markers: Sequence[Marker]) -> list[Marker]:
    """The markers that cue a state, each with that state as its label."""
    known = states()
    named = ((m, watching(m.hz) if m.hz else m.kind) for m in markers if m.hz or m.kind in known)
    return [replace(marker, label=state) for marker, state in named]


def _added_signals() -> dict[str, Callable[[Sequence[str], Floats], Floats]]:
    return {state: wave for each in PARADIGMS.values() for state, wave in each.sim_signals.items()}


class Brain(Protocol):
    """Its stream time `t` is the number of samples read so far, over the rate."""

    channels: tuple[str, ...]
    rate_hz: float

    def intend(self, state: str) -> None:
        """Take up one of `states()`. The signal follows after the reaction delay."""

    def see_flash(self, t: float, attended: bool) -> None:
        """Respond to a flash at stream time `t`, which may be up to 0.2 s in the past."""

    def read(self, count: int) -> Floats:
        """The next samples in microvolts: (channels, count)."""


class SyntheticBrain:
    """A Brain. The same seed and the same calls give the same signal, however it is read."""

    def __init__(
        self, channels: Sequence[str], rate_hz: float, seed: int = 0, traits: Traits = TYPICAL
    ) -> None:
        self.channels, self.rate_hz = tuple(channels), rate_hz
        self._traits = traits
        self._rng, signal_rng = np.random.default_rng(seed).spawn(2)
        self._blocks = Blocks(self.channels, rate_hz, traits, signal_rng)
        self._block = np.empty((len(channels) + len(SOURCES) + 1, 0))
        self._read = 0
        self._state, self._signals = "open", _added_signals()
        self._spans: list[tuple[float, float, str]] = []  # of the states with such a signal
        self._changes: list[tuple[float, Floats]] = []  # the start of each, and its size
        self._responses: list[tuple[int, Floats]] = []  # the first sample of each, and its shape
        self._mixing = np.array(
            [
                *(topography(channels, *source) for source in SOURCES),
                topography(channels, "Fpz", 0.55),  # blinks
            ]
        ).T
        # From a block's rows to the channels, with every finished change taken in.
        self._steady = np.hstack([np.eye(len(channels)), self._mixing * self._levels("open")])
        self._visual = topography(channels, "Oz", 0.35)[:, None]
        self._p3 = topography(channels, "Pz", 0.55)[:, None]
        self._n2 = (topography(channels, "PO7", 0.3) + topography(channels, "PO8", 0.3))[:, None]

    @property
    def t(self) -> float:
        return self._read / self.rate_hz

    def intend(self, state: str) -> None:
        if state.startswith(_WATCHING) and state not in self._signals:
            self._signals[state] = partial(self._following, float(state.removeprefix(_WATCHING)))
        if state not in _OWN_STATES and state not in self._signals:
            raise ValueError(f"{state!r} is not one of {states()}")
        if state == self._state:
            return
        jitter_s = self._rng.uniform(-1, 1) * self._traits.delay_jitter_s
        start_t = self.t + max(0.0, self._traits.delay_s + jitter_s - _SETTLE_S / 2)
        start_t = max([start_t, *(earlier_t for earlier_t, _ in self._changes)])
        self._changes.append((start_t, self._levels(state) - self._levels(self._state)))
        self._spans = [(a, min(b, start_t), s) for a, b, s in self._spans if b > self.t]
        self._spans += [(start_t, np.inf, state)] * (state in self._signals)
        self._state = state

    def see_flash(self, t: float, attended: bool) -> None:
        if not attended:
            return
        after_s = np.arange(round(_RESPONSE_S * self.rate_hz)) / self.rate_hz
        after_s = after_s - self._rng.normal(0, 0.02)
        wave = self._p3 * bump(after_s, 0.38, 0.07) - 0.6 * self._n2 * bump(after_s, 0.25, 0.03)
        size_uv = self._traits.p300_uv * self._rng.uniform(0.7, 1.3)
        self._responses.append((round(t * self.rate_hz), size_uv * wave))

    def read(self, count: int) -> Floats:
        if self._block.shape[1] < count:
            blocks = int(count / self._blocks.size) + 1
            self._block = np.hstack([self._block, *(self._blocks.next() for _ in range(blocks))])
        taken, self._block = self._block[:, :count], self._block[:, count:]
        uv = self._steady @ taken
        if self._changes:
            self._add_changes(uv, taken[len(uv) :])
        if self._responses:
            self._add_responses(uv)
        for start_t, end_t, state in self._spans:
            t = (self._read + np.arange(count)) / self.rate_hz
            inside = (t >= start_t) & (t < end_t)
            uv[:, inside] += self._signals[state](self.channels, t[inside] - start_t)
        self._read += count
        return uv

    def _following(self, hz: float, channels: Sequence[str], t: Floats) -> Floats:
        """The response to flicker, which is weaker the faster that is."""
        lines = [
            (n * hz, size) for n, size in enumerate(_HARMONICS, 1) if n * hz < self.rate_hz / 2
        ]
        wave = sum(size * np.sin(2 * np.pi * line_hz * t) for line_hz, size in lines)
        return self._visual * wave * self._traits.flicker_uv * min(1.0, 15 / hz)

    def _levels(self, state: str) -> Floats:
        """The size of each source."""
        traits = self._traits
        levels = np.array([traits.alpha_uv, *[traits.mu_uv] * 3, 1.0])
        if state == "closed":
            levels[0] *= traits.alpha_gain
            levels[-1] = 0.0  # closed eyes do not blink
        elif state in _SUPPRESSED_BY:
            levels[_SUPPRESSED_BY[state]] *= 1 - traits.erd
        return levels

    def _add_changes(self, uv: Floats, sources: Floats) -> None:
        end = self._read + uv.shape[1]
        for start_t, change in self._changes:
            if start_t < end / self.rate_hz:
                t = np.arange(self._read, end) / self.rate_hz
                uv += (self._mixing * change) @ sources * ((t - start_t) / _SETTLE_S).clip(0, 1)
        while self._changes and self._changes[0][0] + _SETTLE_S < end / self.rate_hz:
            self._steady[:, len(uv) :] += self._mixing * self._changes.pop(0)[1]

    def _add_responses(self, uv: Floats) -> None:
        end = self._read + uv.shape[1]
        for first, wave in self._responses:
            start, stop = max(first, self._read), min(first + wave.shape[1], end)
            if start < stop:
                part = wave[:, start - first : stop - first]
                uv[:, start - self._read : stop - self._read] += part
        self._responses = [(i, wave) for i, wave in self._responses if i + wave.shape[1] > end]


def synthesize(
    channels: Sequence[str],
    rate_hz: float,
    duration_s: float,
    markers: Sequence[Marker],
    seed: int = 0,
    traits: Traits = TYPICAL,
) -> Recording:
    """A recording of a wearer who obeys these markers.

    A marker named after a state holds it for its duration, or until the next such marker if it has
    none; in between the wearer rests with open eyes. A `target` evokes a P300.
    """
    brain = SyntheticBrain(channels, rate_hz, seed, traits)
    ordered = tuple(sorted(markers, key=lambda marker: marker.t))
    cues = cued_states(ordered)
    changes = []
    for cue, next_t in zip(cues, [*(cue.t for cue in cues[1:]), duration_s], strict=False):
        changes.append((cue.t, cue.label))
        if 0 < cue.duration_s < next_t - cue.t - 1e-6:
            changes.append((cue.t + cue.duration_s, "rest"))
    for marker in ordered:
        brain.see_flash(marker.t, marker.kind == "target")
    parts, made = [], 0
    for t, state in [*changes, (duration_s, "rest")]:
        parts.append(brain.read(round(min(t, duration_s) * rate_hz) - made))
        made += parts[-1].shape[1]
        brain.intend(state)
    return Recording("synthetic EEG", np.hstack(parts), tuple(channels), rate_hz, ordered)
