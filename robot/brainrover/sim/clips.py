"""Real recordings as a Brain: whatever the wearer intends, a clip of that class is played."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.decoding.filters import CausalFilter
from brainrover.decoding.iir import highpass
from brainrover.sim.brain import TYPICAL, cued_states

_FADE_S = 0.05
_DRIFT_HZ = 0.3  # slower drift is taken out, or every join would be a step
_SHORTEST_S = 0.3
_RESPONSE_S = 0.8  # how long a target flash shows in the signal
_UNTIMED_S = 4.0  # the most that a cue with no duration is taken to last
_REACTION_S = 0.5  # after a cue, the signal is still that of the state before
_LONG_S = 8.0  # a longer stretch is a steady state, which may be entered anywhere
_SAME = {"open": "rest", "attend": "rest"}


class Clips:
    """The labelled stretches of some recordings, by class. `rest` includes `open`."""

    def __init__(self, recordings: Sequence[Recording]) -> None:
        self.channels, self.rate_hz = recordings[0].channels, recordings[0].rate_hz
        self.by_class: dict[str, list[Floats]] = {}
        for recording in recordings:
            if recording.rate_hz != self.rate_hz:
                raise InputError(
                    f"{recording.name} is sampled at {recording.rate_hz:g} Hz and "
                    f"{recordings[0].name} at {self.rate_hz:g} Hz. Give files of one rate."
                )
            self._cut(recording.pick(self.channels))

    def need(self, classes: Sequence[str]) -> None:
        missing = [name for name in classes if _SAME.get(name, name) not in self.by_class]
        if missing:
            raise InputError(
                f"The recordings have no stretch marked {' or '.join(missing)}, which the "
                "wearer needs. Name their events, as in --events T0=rest,T1=left,T2=right."
            )

    def _cut(self, recording: Recording) -> None:
        uv = CausalFilter(highpass(_DRIFT_HZ, self.rate_hz, 2))(recording.uv)
        moving = np.flatnonzero(np.diff(recording.uv).any(axis=0))
        uv = uv[:, : moving[-1] if len(moving) else 0]  # files are padded to a whole record
        cues = cued_states(recording.markers)
        ends = [*(cue.t for cue in cues[1:]), recording.duration_s]
        for cue, end_t in zip(cues, ends, strict=False):
            length_s = cue.duration_s or min(_UNTIMED_S, end_t - cue.t)
            self._keep(_SAME.get(cue.label, cue.label), uv, cue.t + _REACTION_S, cue.t + length_s)
        targets = [marker.t for marker in recording.markers if marker.kind == "target"]
        for t in targets:
            self._keep("target", uv, t, t + _RESPONSE_S)
        if not cues:  # the flashes between two targets are all that there is of rest
            for t, next_t in pairwise(targets):
                self._keep("rest", uv, t + _RESPONSE_S, next_t)
        elif not any(_SAME.get(cue.kind, cue.kind) == "rest" for cue in cues):
            for cue, end_t in zip(cues, ends, strict=True):  # the pauses between trials, then
                self._keep("rest", uv, cue.t + (cue.duration_s or _UNTIMED_S), end_t)

    def _keep(self, name: str, uv: Floats, start_t: float, end_t: float) -> None:
        clip = uv[:, max(0, round(start_t * self.rate_hz)) : round(end_t * self.rate_hz)]
        if clip.shape[1] >= _SHORTEST_S * self.rate_hz:
            self.by_class.setdefault(name, []).append(clip)


class ClipBrain:
    """A Brain that plays clips in a random order, joined by short cross-fades."""

    def __init__(self, clips: Clips, seed: int = 0) -> None:
        self.channels, self.rate_hz = clips.channels, clips.rate_hz
        self._clips, self._rng = clips.by_class, np.random.default_rng(seed)
        self._delay_s = self._rng.uniform(0.5, 1.0)  # this wearer's, on this run
        angle = np.linspace(0, np.pi / 2, round(_FADE_S * self.rate_hz) + 2)[1:-1]
        self._fade_in, self._fade_out = np.sin(angle), np.cos(angle)  # equal power
        self._read = 0
        self._intended = self._state = "rest"
        self._due: list[tuple[int, str]] = []  # the sample at which each class takes over
        self._decks: dict[str, list[int]] = {}
        self._playing = self._draw("rest")

    def intend(self, state: str) -> None:
        state = _SAME.get(state, state)
        if state != self._intended:
            self._intended = state
            delay_s = self._delay_s + self._rng.uniform(-1, 1) * TYPICAL.delay_jitter_s
            start = self._read + round(delay_s * self.rate_hz)
            self._schedule(max([start, *(i + 1 for i, _ in self._due)]), state)

    def see_flash(self, t: float, attended: bool) -> None:
        if attended and "target" in self._clips:
            self._schedule(round(t * self.rate_hz), "target")

    def read(self, count: int) -> Floats:
        quiet = not self._due or self._due[0][0] >= self._read + count
        if quiet and self._playing.shape[1] >= count + len(self._fade_in):
            return self._take(count)
        parts, end = [self._playing[:, :0]], self._read + count
        while self._read < end:
            if self._due and self._due[0][0] <= self._read:
                start, name = self._due.pop(0)
                self._state = self._state if name == "target" else name
                self._join(self._draw(name)[:, self._read - start :])
            elif self._playing.shape[1] <= len(self._fade_in):
                self._join(self._draw(self._state))
            else:
                stop = min(end, self._due[0][0]) if self._due else end
                size = min(stop - self._read, self._playing.shape[1] - len(self._fade_in))
                parts.append(self._take(size))
        return np.hstack(parts)

    def _take(self, count: int) -> Floats:
        taken, self._playing = self._playing[:, :count].copy(), self._playing[:, count:]
        self._read += count
        return taken

    def _schedule(self, start: int, name: str) -> None:
        self._due = sorted([*self._due, (start, name)])

    def _draw(self, name: str) -> Floats:
        """No clip comes again until all of its class have been played."""
        clips = self._clips[name]
        if not self._decks.get(name):
            self._decks[name] = self._rng.permutation(len(clips)).tolist()
        clip = clips[self._decks[name].pop()]
        spare = clip.shape[1] - round(_LONG_S * self.rate_hz)
        return clip[:, self._rng.integers(spare) :] if spare > 0 else clip

    def _join(self, clip: Floats) -> None:
        size = len(self._fade_in)
        if clip.shape[1] > size:
            blend = self._playing[:, :size] * self._fade_out + clip[:, :size] * self._fade_in
            self._playing = np.hstack([blend, clip[:, size:]])
