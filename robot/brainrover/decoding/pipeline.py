"""Samples in, decisions out: the one path of the live robot, `decode` and `replay`."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from brainrover.core.messages import Decision, Floats, Marker, Samples
from brainrover.core.recording import Recording, find_channels
from brainrover.eeg.clench import CLENCH, ClenchDetector
from brainrover.eeg.profile import UNFAMILIAR
from brainrover.eeg.quality import GENERAL, Expectation, QualityMonitor
from brainrover.eeg.symptoms import FITTED_MAINS_UV, MAINS_UV
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.paradigm import find_paradigm, open_decoder
from brainrover.storage.bundle import Bundle

_FILE_CHUNK_S = 1.0  # short, or a clench would cancel cues that lie seconds ahead of it
_LOOK_BACK_S = 1.0  # of signal quality, for a decision that answers no cue
_AFTER_CLENCH_S = 2.0  # a clench leaves a slow wave behind it
_CLENCHES_KEPT = 600  # windows; more than a chunk and a cue together can hold


class Pipeline:
    """Judges signal quality, runs the model if there is one, and withholds doubtful commands."""

    def __init__(
        self, channels: Sequence[str], options: DecoderOptions, bundle: Bundle | None
    ) -> None:
        self.rows = list(range(len(channels)))  # those that the model reads
        if bundle:
            self.rows = find_channels(bundle.channels, channels, "The board ([eeg] channels)")
        self._picked = np.array(self.rows)
        self._decoder = open_decoder(bundle, options) if bundle else None
        expected = expectation_of(bundle, self.rows) if bundle else GENERAL
        self.quality = QualityMonitor(
            channels, options.rate_hz, options.mains_hz, expected=expected
        )
        watched = CLENCH not in expected.signals
        self._jaw = ClenchDetector(len(self.rows), options.rate_hz) if watched else None
        self._clenched_t: deque[float] = deque(maxlen=_CLENCHES_KEPT)
        self._rate_hz = options.rate_hz
        self._origin_t: float | None = None  # a pipeline may join a stream under way
        self._early: list[Marker] = []

    @property
    def unfamiliar(self) -> str:
        return UNFAMILIAR if self.quality.unfamiliar else ""

    @property
    def due_t(self) -> float:
        if self._decoder is None or self._origin_t is None:
            return inf
        return self._origin_t + min(self._decoder.due_t, self._jaw.due_t if self._jaw else inf)

    def mark(self, marker: Marker) -> None:
        if self._origin_t is None:
            self._early.append(marker)
        elif self._decoder:
            self._decoder.mark(replace(marker, t=marker.t - self._origin_t))

    def push(self, samples: Samples) -> list[Decision]:
        if self._origin_t is None:
            self._origin_t = samples.start / self._rate_hz
            for marker in self._early:
                self.mark(marker)
        self.quality.push(samples.uv, samples.lost)
        if self._decoder is None:
            return []
        uv, halts = samples.uv.take(self._picked, axis=0), []
        for t, first in self._jaw.push(uv) if self._jaw else ():
            self._clenched_t.append(t)
            self._decoder.mark(Marker(t, "reset"))
            halts += [Decision(t, None, "stop", reason=CLENCH)] * first
        decisions = self._decoder.push(uv)
        if halts:
            decisions = sorted([*decisions, *halts], key=lambda decision: decision.t)
        return [_shifted(self._vetted(decision), self._origin_t) for decision in decisions]

    def _vetted(self, decision: Decision) -> Decision:
        if decision.command in (None, "stop"):  # stopping always works
            return decision
        since_t = decision.t - _LOOK_BACK_S if decision.onset is None else decision.onset
        stretch = self.rows, since_t, decision.t
        trouble = self.quality.trouble(*stretch) or self.quality.doubt(*stretch)
        if any(0 <= decision.t - t < _AFTER_CLENCH_S for t in self._clenched_t):
            trouble = trouble or "the jaw was clenched"
        return replace(decision, command=None, reason=trouble) if trouble else decision


def expectation_of(bundle: Bundle, rows: Sequence[int] | None = None) -> Expectation:
    """How to judge the signal for this model. Training's advice and the live veto both use it."""
    paradigm = find_paradigm(bundle.paradigm)
    hum_limit_uv = FITTED_MAINS_UV if paradigm.fits_out_hum else MAINS_UV
    rows = range(len(bundle.channels)) if rows is None else rows
    return Expectation(rows, bundle.head, hum_limit_uv, paradigm.signals)


def decode_recording(
    bundle: Bundle, recording: Recording, mains_hz: float = 50.0, switch: bool = False
) -> Iterator[Decision]:
    """Stream a recording through the pipeline, as if it were live."""
    recording = recording.pick(bundle.channels)
    options = DecoderOptions(recording.rate_hz, mains_hz, switch)
    pipeline = Pipeline(recording.channels, options, bundle)
    waiting = list(reversed(recording.markers))
    size = round(_FILE_CHUNK_S * recording.rate_hz)
    for start in range(0, recording.uv.shape[1], size):
        uv: Floats = recording.uv[:, start : start + size]
        end_t = (start + size) / recording.rate_hz
        while waiting and waiting[-1].t < end_t:
            pipeline.mark(waiting.pop())
        yield from pipeline.push(Samples(uv, start, end_t))


def _shifted(decision: Decision, by_s: float) -> Decision:
    if not by_s:
        return decision
    onset = None if decision.onset is None else decision.onset + by_s
    began_t = None if decision.began_t is None else decision.began_t + by_s
    return replace(decision, t=decision.t + by_s, onset=onset, began_t=began_t)
