"""The EEG side of the loop: reading the source, decoding, and placing markers on the stream."""

from dataclasses import replace
from math import inf, isfinite

from brainrover.core.devices import EegSource
from brainrover.core.messages import Decision, Marker, Samples
from brainrover.decoding.pipeline import Pipeline
from brainrover.eeg.clench import CLENCH
from brainrover.loop.events import Decoding, Listener
from brainrover.plugins.decoder import DecoderOptions
from brainrover.storage.bundle import Bundle

_QUALITY_SPAN_S = 1.0
_QUALITY_EVERY_S = 0.1
_LOSSY_S = 2.5  # one gap that is too short to count as silence is forgotten within 2.2 s


class Stream:
    def __init__(
        self, source: EegSource, options: DecoderOptions, bundle: Bundle | None, tell: Listener
    ) -> None:
        self._source, self._options, self.bundle, self._tell = source, options, bundle, tell
        self.sample_time_s = -inf  # of the last sample that really arrived
        self.poor_signal = ""
        self.lossy = False
        self._offset_s: float | None = None  # robot time less stream time
        self._reset_t = -inf
        self._losing_since_s = inf
        self._failed = False
        self._start(bundle)

    def read(self) -> tuple[Samples | None, list[Decision]]:
        """A decoder that has missed samples would put every later cue in the wrong place, and
        could take one code for another. So after a failure the model rests until `recover`."""
        try:
            return self._read()
        except Exception:
            if not self._failed:
                self._failed = True
                self._start(None)
            raise

    @property
    def options(self) -> DecoderOptions:
        return self._options

    @property
    def due_s(self) -> float:
        """When the sample that brings the next decision is taken, on the robot's clock; or inf."""
        return inf if self._offset_s is None else self._offset_s + self.pipeline.due_t

    @property
    def unfamiliar(self) -> str:
        """A warning that this is a head, but unlike the one that the model was made on; or ""."""
        return self.pipeline.unfamiliar

    def recover(self) -> None:
        if self._failed:
            self._start(self.bundle)
            self._failed = False

    def reset(self, now_s: float) -> None:
        """Have the decoder drop its evidence and its open cues."""
        if marker := self.mark("reset", now_s):
            self._reset_t = marker.t

    def since_reset(self, decisions: list[Decision]) -> list[Decision]:
        """Samples take a while to arrive, so a decision may be older than the last reset."""
        return [d for d in decisions if d.t > self._reset_t or d.reason == CLENCH]

    def mark(self, label: str, time_s: float, duration_s: float = 0.0) -> Marker | None:
        """Mark a moment of the robot's clock. Before the first sample there is nothing to mark."""
        if self._offset_s is None:
            return None
        marker = Marker(time_s - self._offset_s, label, duration_s)
        self._tell(marker)
        self.pipeline.mark(marker)
        return marker

    def _start(self, bundle: Bundle | None) -> None:
        self.pipeline = Pipeline(self._source.channels, self._options, bundle)
        self._pushed_t = self._judged_t = 0.0
        self._tell(Decoding(self._source.channels, self._options, bundle))

    def _read(self) -> tuple[Samples | None, list[Decision]]:
        samples = self._source.read()
        if samples is None or not (count := samples.uv.shape[1]):
            return None, []
        if self._source.rate_hz != self._options.rate_hz:  # known only once its board is found
            self._options = replace(self._options, rate_hz=self._source.rate_hz)
            self._start(self.bundle)
        self._offset_s = samples.time_s - (samples.start + count - 1) / self._options.rate_hz
        if samples.lost < count and isfinite(samples.uv[0, -1]):
            self.sample_time_s = samples.time_s
        self._tell(samples)
        decisions = self.pipeline.push(samples)
        for decision in decisions:
            self._tell(decision)
        self._pushed_t += count / self._options.rate_hz
        if self._pushed_t - self._judged_t >= _QUALITY_EVERY_S:
            self._judge(samples.time_s)
        return samples, decisions

    def _judge(self, now_s: float) -> None:
        quality, rows, now_t = self.pipeline.quality, self.pipeline.rows, self._pushed_t
        self._judged_t = now_t
        self.poor_signal = quality.trouble(rows, now_t - _QUALITY_SPAN_S, now_t)
        losing = self.poor_signal and any(quality.report()[row].problem == "loss" for row in rows)
        self._losing_since_s = min(self._losing_since_s, now_s) if losing else inf
        self.lossy = now_s - self._losing_since_s >= _LOSSY_S
