"""A decision for each flash, and one more that closes each selection."""

import heapq
from math import ceil, inf, isfinite, log

from brainrover.core.messages import Decision, Floats, Marker
from brainrover.paradigms.p300.flashes import FlashModel, FlashReader, ScoredFlash
from brainrover.paradigms.p300.scorers import PaperScorer
from brainrover.paradigms.p300.selection import (
    ITEMS,
    PAPER_S,
    PaperSelection,
    Selection,
    probability,
)
from brainrover.plugins.decoder import DecoderOptions
from brainrover.storage.bundle import Bundle

_PRIOR = log(1 / (ITEMS - 1))
_QUIET_S = 2.5  # from a flash's onset; if no other is scored by then, the display has stopped


class P300Decoder:
    def __init__(self, model: FlashModel, options: DecoderOptions) -> None:
        self._reader = FlashReader(model, options)
        self._rate_hz, self._span_s = options.rate_hz, model.epoching.span_s
        self._paper = isinstance(model.scorer, PaperScorer)
        self._cues: list[tuple[float, str, float]] = []  # when it takes effect, its kind, its t
        self._selection: Selection | None = None
        self._start_t = self._reset_t = -inf
        self._deadline_t = inf

    @property
    def due_t(self) -> float:
        return min(self._reader.due_t, self._deadline_t, self._cues[0][0] if self._cues else inf)

    def mark(self, marker: Marker) -> None:
        self._reader.mark(marker)
        if marker.kind in ("select", "reset") and isfinite(marker.t):
            # A new selection waits for the last flashes of the one before. A reset does not.
            wait_s = self._span_s if marker.kind == "select" else 0.0
            heapq.heappush(self._cues, (marker.t + wait_s, marker.kind, marker.t))

    def push(self, uv: Floats) -> list[Decision]:
        decisions = []
        for flash in self._reader.push(uv):
            decisions += self._advance(flash.t)
            decisions += self._take(flash)
        return decisions + self._advance((self._reader.count - 1) / self._rate_hz)

    def _advance(self, now_t: float) -> list[Decision]:
        """Act on the cues and the deadline that fall before this time, in their order."""
        decisions = []
        while self._cues and self._cues[0][0] < now_t:
            due_t, kind, t = heapq.heappop(self._cues)
            if self._deadline_t < due_t:
                decisions += self._close(self._deadline_t)
            if kind == "reset":
                self._reset_t = max(self._reset_t, t)
                if self._start_t < t:
                    self._selection, self._deadline_t = None, inf
            elif t >= max(self._reset_t, self._start_t):
                decisions += self._close(due_t)
                self._selection = PaperSelection() if self._paper else Selection()
                self._start_t, self._deadline_t = t, t + (PAPER_S if self._paper else _QUIET_S)
        if self._deadline_t < now_t:
            decisions += self._close(self._deadline_t)
        return decisions

    def _take(self, flash: ScoredFlash) -> list[Decision]:
        p = None
        if flash.log_ratio is not None:
            target = probability(flash.log_ratio + _PRIOR)
            p = {"target": target, "nontarget": 1 - target}
        selection = self._selection
        if selection is None or not flash.item or flash.onset < self._start_t:
            return [Decision(flash.t, p, onset=flash.onset, reason=flash.reason)]
        selection.add(flash.item, flash.log_ratio)
        if not self._paper:
            self._deadline_t = max(self._deadline_t, flash.onset + _QUIET_S)
        decision = Decision(flash.t, p, None, flash.onset, selection.evidence, reason=flash.reason)
        return [decision, *(self._close(flash.t) if selection.finished else ())]

    def _close(self, at_t: float) -> list[Decision]:
        selection, self._selection, self._deadline_t = self._selection, None, inf
        if selection is None:
            return []
        t = ceil(round(at_t * self._rate_hz, 6)) / self._rate_hz
        choice, evidence = selection.choice, selection.evidence
        reason = "" if choice else "no arrow stood out" if evidence else "no flashes were shown"
        # Its onset is the selection's, so that the signal's quality is judged over all of it.
        return [Decision(t, selection.p, choice, self._start_t, evidence, True, reason)]


def open_decoder(bundle: Bundle, options: DecoderOptions) -> P300Decoder:
    return P300Decoder(FlashModel.load(bundle), options)
