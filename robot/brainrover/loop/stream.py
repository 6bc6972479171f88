"""The EEG side of the loop: reading the source, decoding, and placing markers on the stream."""

from math import inf

import numpy as np

from brainrover.decoding.bundle import Bundle
from brainrover.decoding.decoder import DecoderOptions
from brainrover.decoding.pipeline import Pipeline
from brainrover.devices import EegSource
from brainrover.events import Decoding, Listener
from brainrover.messages import Decision, Marker, Samples

_QUALITY_SPAN_S = 1.0
_QUALITY_EVERY_S = 0.1


class Stream:
    def __init__(
        self, source: EegSource, options: DecoderOptions, bundle: Bundle | None, tell: Listener
    ) -> None:
        self._source, self._options, self.bundle, self._tell = source, options, bundle, tell
        self.pipeline = Pipeline(source.channels, options, bundle)
        self.sample_time_s = -inf  # of the last sample that really arrived
        self.poor_signal = ""
        self._offset_s: float | None = None  # robot time less stream time
        self._pushed_t = self._judged_t = 0.0
        tell(Decoding(source.channels, options, bundle))

    def read(self) -> tuple[Samples | None, list[Decision]]:
        samples = self._source.read()
        if samples is None or not (count := samples.uv.shape[1]):
            return None, []
        self._offset_s = samples.time_s - (samples.start + count - 1) / self._options.rate_hz
        if samples.lost < count and np.isfinite(samples.uv[0, -1]):
            self.sample_time_s = samples.time_s
        self._tell(samples)
        decisions = self.pipeline.push(samples)
        for decision in decisions:
            self._tell(decision)
        self._judge(count)
        return samples, decisions

    def mark(self, label: str, time_s: float, duration_s: float = 0.0) -> Marker | None:
        """Mark a moment of the robot's clock. Before the first sample there is nothing to mark."""
        if self._offset_s is None:
            return None
        marker = Marker(time_s - self._offset_s, label, duration_s)
        self._tell(marker)
        self.pipeline.mark(marker)
        return marker

    def _judge(self, count: int) -> None:
        self._pushed_t += count / self._options.rate_hz
        if self._pushed_t - self._judged_t >= _QUALITY_EVERY_S:
            self._judged_t = now_t = self._pushed_t
            self.poor_signal = self.pipeline.quality.trouble(
                self.pipeline.rows, now_t - _QUALITY_SPAN_S, now_t
            )
