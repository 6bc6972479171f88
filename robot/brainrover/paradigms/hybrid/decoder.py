"""A hybrid model, its place in a bundle, and the decoder that runs it."""

from bisect import insort
from collections import deque
from dataclasses import asdict, dataclass
from math import inf, isfinite
from typing import Self

from brainrover.core.messages import Decision, Floats, Marker
from brainrover.paradigms.hybrid.rules import CLASSES, FASTER_BUTTON, STOP_BUTTON, Rules, Thresholds
from brainrover.paradigms.imagery.baseline import Baseline, Resting
from brainrover.paradigms.imagery.classifier import Classifier, softmax
from brainrover.paradigms.imagery.windows import Window, Windowing, WindowStream
from brainrover.paradigms.p300.flashes import FlashModel, FlashReader, ScoredFlash
from brainrover.plugins.decoder import DecoderOptions
from brainrover.storage.bundle import Bundle

_PREFIX = "imagery_"
_CHANCE_DRIFT = 0.25  # in spreads of the resting logits: what a short rest can show by chance


@dataclass(frozen=True)
class HybridModel:
    windowing: Windowing
    classifier: Classifier
    resting: Resting | None  # None turns re-centring off
    flashes: FlashModel
    thresholds: Thresholds

    def to_bundle(self, method: str, channels: tuple[str, ...]) -> Bundle:
        settings = {
            "classifier": self.classifier.settings(),
            "resting": asdict(self.resting) if self.resting else None,
            "thresholds": asdict(self.thresholds),
        }
        return Bundle(
            "hybrid",
            method,
            channels,
            self.windowing.rate_hz,
            CLASSES,
            filters={"imagery": asdict(self.windowing), **self.flashes.filters()},
            settings=settings | self.flashes.settings(),
            arrays=self.classifier.arrays(_PREFIX) | self.flashes.arrays(),
        )

    @classmethod
    def load(cls, bundle: Bundle) -> Self:
        settings = bundle.settings
        return cls(
            Windowing(**bundle.filters["imagery"]),
            Classifier.restore(settings["classifier"], bundle.arrays, _PREFIX),
            Resting(**settings["resting"]) if settings["resting"] else None,
            FlashModel.load(bundle),
            Thresholds(**settings["thresholds"]),
        )


class HybridDecoder:
    """Gives a decision every 200 ms."""

    def __init__(self, model: HybridModel, options: DecoderOptions) -> None:
        self._windows = WindowStream(model.windowing, options.rate_hz)
        self._reader = FlashReader(model.flashes, options)
        self._classifier = model.classifier
        self._baseline = Baseline(model.resting, model.windowing.hop_s) if model.resting else None
        self._rules = Rules(model.thresholds)
        self._flashes: deque[ScoredFlash] = deque()
        self._resets: list[float] = []
        self._reset_t = -inf
        self._drift: Floats | float = 0.0
        spreads = model.resting.spread if model.resting else ()
        self._chance_drift = sum((_CHANCE_DRIFT * spread) ** 2 for spread in spreads)

    @property
    def due_t(self) -> float:
        return self._windows.due_t

    def mark(self, marker: Marker) -> None:
        if marker.kind == "reset" and isfinite(marker.t):
            insort(self._resets, marker.t)
        elif marker.item in (FASTER_BUTTON, STOP_BUTTON):  # the other six only make these rare
            self._reader.mark(marker)

    def push(self, uv: Floats) -> list[Decision]:
        self._flashes.extend(self._reader.push(uv))
        return [self._decide(window) for window in self._windows.push(uv)]

    def _decide(self, window: Window) -> Decision:
        while self._resets and self._resets[0] <= window.t:
            self._reset_t = max(self._reset_t, self._resets.pop(0))
            self._rules.park()
        while self._flashes and self._flashes[0].t <= window.t:
            flash = self._flashes.popleft()
            if flash.log_ratio is not None and flash.onset >= self._reset_t:
                self._rules.flash(flash.t, flash.item, flash.log_ratio)
        if window.uv is None:
            self._rules.reset()
            return Decision(window.t, None, reason=window.reason)
        logits = self._classifier.logits(window.uv)
        # Under way the wearer seldom rests, and re-centring would take their imagery for drift.
        if self._baseline and self._rules.parked:
            self._drift = self._shrunk(logits - self._baseline.recentre(logits.tolist()))
        return self._rules.window(window.t, softmax(CLASSES, (logits - self._drift).tolist()))

    def _shrunk(self, drift: Floats) -> Floats | float:
        """As James and Stein do, or a short rest's chance error would bias the whole drive."""
        size = float(drift @ drift)
        return drift * (1 - self._chance_drift / size) if size > self._chance_drift else 0.0


def open_decoder(bundle: Bundle, options: DecoderOptions) -> HybridDecoder:
    return HybridDecoder(HybridModel.load(bundle), options)
