"""Scoring each flash as soon as its epoch is complete."""

import heapq
from dataclasses import asdict, dataclass
from math import inf, isfinite
from typing import Any, Self

import numpy as np

from brainrover.core.messages import Floats, Marker
from brainrover.decoding.filters import History
from brainrover.paradigms.p300.epochs import Epoching
from brainrover.paradigms.p300.scorers import SCORERS, Scorer
from brainrover.plugins.decoder import MARKER_LATENESS_S, DecoderOptions
from brainrover.storage.bundle import Bundle

FLASH_KINDS = ("flash", "target", "nontarget")
_PREFIX = "p300_"


@dataclass(frozen=True)
class FlashModel:
    """All that is learnt about a wearer's response to a flash."""

    epoching: Epoching
    scorer: Scorer
    slope: float  # from a score to a log likelihood ratio, as fitted on held-out flashes
    offset: float

    def filters(self) -> dict[str, Any]:
        return {"p300": asdict(self.epoching)}

    def settings(self) -> dict[str, Any]:
        name = next(name for name, kind in SCORERS.items() if isinstance(self.scorer, kind))
        return {"p300": {"scorer": name, "slope": self.slope, "offset": self.offset}}

    def arrays(self) -> dict[str, Floats]:
        return self.scorer.arrays(_PREFIX)

    @classmethod
    def load(cls, bundle: Bundle) -> Self:
        settings = bundle.settings["p300"]
        scorer = SCORERS[settings["scorer"]].load(bundle.arrays, _PREFIX)
        epoching = Epoching(**bundle.filters["p300"])
        return cls(epoching, scorer, float(settings["slope"]), float(settings["offset"]))


@dataclass(frozen=True, slots=True)
class ScoredFlash:
    t: float  # the last sample used
    onset: float
    item: str
    log_ratio: float | None  # the likelihood if watched, over that if not; None if rejected
    reason: str = ""


class FlashReader:
    """Takes samples and flash markers, and gives the flashes back scored, oldest first."""

    def __init__(self, model: FlashModel, options: DecoderOptions) -> None:
        self._model, self._rate_hz = model, options.rate_hz
        self._filter = model.epoching.filter(options.rate_hz, options.mains_hz)
        self._history = History(round((MARKER_LATENESS_S + 1) * options.rate_hz))
        self._unfiltered: list[Floats] = []  # filtering costs the same for 4 samples as for 200
        self._waiting: list[tuple[int, float, str]] = []  # the epoch's end, its onset, the item
        self.count = 0  # of samples pushed

    @property
    def due_t(self) -> float:
        return (self._waiting[0][0] - 1) / self._rate_hz if self._waiting else inf

    def mark(self, marker: Marker) -> None:
        if marker.kind in FLASH_KINDS and isfinite(marker.t):
            end = self._model.epoching.samples(marker.t, self._rate_hz).stop
            heapq.heappush(self._waiting, (end, marker.t, marker.item))

    def push(self, uv: Floats) -> list[ScoredFlash]:
        self._unfiltered.append(uv.copy())
        self.count += uv.shape[1]
        due = []
        while self._waiting and self._waiting[0][0] <= self.count:
            due.append(heapq.heappop(self._waiting))
        if due or self.count - self._history.end >= self._rate_hz:
            self._history.add(self._filter(np.concatenate(self._unfiltered, axis=1)))
            self._unfiltered = []
        return [self._score(onset, item) for _, onset, item in due]

    def _score(self, onset: float, item: str) -> ScoredFlash:
        model = self._model
        samples = model.epoching.samples(onset, self._rate_hz)
        t = samples[-1] / self._rate_hz
        window = self._history.window(samples.start, samples.stop)
        if window is None:
            return ScoredFlash(t, onset, item, None, "samples were lost")
        score = float(model.scorer(model.epoching.cut(window, onset, self._rate_hz)[None])[0])
        if not isfinite(score):
            return ScoredFlash(t, onset, item, None, "a blink or movement swamped the response")
        return ScoredFlash(t, onset, item, model.slope * score + model.offset)
