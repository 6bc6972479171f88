"""Counts blinks that follow each other closely."""

from math import inf, isfinite

from brainrover.core.messages import Decision, Floats, Marker
from brainrover.decoding.filters import CausalFilter, bandpass
from brainrover.plugins.decoder import DecoderOptions
from brainrover.storage.bundle import Bundle

CLASSES = ("rest", "right", "left")
_HOP_S = 0.2
_APART_S = 0.6  # a longer pause ends a group of blinks


def blink_filter(rate_hz: float) -> CausalFilter:
    return CausalFilter(bandpass(1.0, 8.0, rate_hz, 2))


class BlinkDecoder:
    """It takes one sample at a time, so how they are cut into chunks changes nothing."""

    def __init__(self, bundle: Bundle, options: DecoderOptions) -> None:
        self._threshold_uv, self._rate_hz = bundle.settings["threshold_uv"], options.rate_hz
        self._filter, self._hop = blink_filter(options.rate_hz), round(_HOP_S * options.rate_hz)
        self._resets: list[float] = []
        self._count = self._blinks = 0
        self._blinked_t, self._shut = -inf, False

    @property
    def due_t(self) -> float:
        return ((self._count // self._hop + 1) * self._hop - 1) / self._rate_hz

    def mark(self, marker: Marker) -> None:
        if marker.kind == "reset":
            self._resets.append(marker.t)

    def push(self, uv: Floats) -> list[Decision]:
        decisions = []
        for level_uv in self._filter(uv).mean(axis=0).tolist():
            t, self._count = self._count / self._rate_hz, self._count + 1
            if not isfinite(level_uv) or any(reset_t <= t for reset_t in self._resets):
                self._blinks, self._resets = 0, [later for later in self._resets if later > t]
            elif level_uv > self._threshold_uv and not self._shut:
                self._blinks, self._blinked_t = self._blinks + 1, t
            self._shut = level_uv > (0 if self._shut else self._threshold_uv)
            if self._count % self._hop == 0:
                decisions.append(self._decide(t))
        return decisions

    def _decide(self, t: float) -> Decision:
        command = None
        if t - self._blinked_t > _APART_S:
            command, self._blinks = {2: "right", 3: "left"}.get(self._blinks), 0
        return Decision(t, {name: float(name == (command or "rest")) for name in CLASSES}, command)
