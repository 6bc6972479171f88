"""An SSVEP model, its place in a bundle, and the decoder that runs it."""

from bisect import insort
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from math import isfinite

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Decision, Floats, Marker
from brainrover.decoding.evidence import REST
from brainrover.paradigms.ssvep.cca import CCA_HOPS, Correlator
from brainrover.paradigms.ssvep.lines import (
    RATE_SHARE,
    Demodulator,
    Hops,
    Line,
    find_lines,
    free_alpha_hz,
    imitable,
    with_neighbours,
)
from brainrover.paradigms.ssvep.matched import WINDOW_HOPS, MatchedScorer, Response, Windows
from brainrover.paradigms.ssvep.trigger import Trigger
from brainrover.plugins.calibration import CHOICES
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.expectation import EXPECT, from_marker
from brainrover.storage.bundle import Bundle

MATCHED, CCA = "matched", "cca"
ALPHA_HOPS = np.array([10])
_IMITABLE_SHARE = (
    0.25  # of the threshold: all that a line can give which something else may explain
)
_FLAT_UV = 1e-3  # from one sample to the next
_SETTLING_HOPS = 5


@dataclass(frozen=True)
class SsvepModel:
    hz: Mapping[str, float]  # of each command, as the display is told
    rate_hz: float  # in training
    tuning: float  # the board's clock may be a little off, which moves every line by this factor
    threshold: float
    alpha_limit: float  # a density above which the eyes are taken to be closed
    response: Response | None  # None for plain CCA
    correlations: tuple[float, float] = (0.0, 1.0)  # CCA's: the usual at rest, and the one to pass

    @property
    def lines(self) -> list[Line]:
        found = find_lines(list(self.hz.values()), self.rate_hz)
        return [replace(line, hz=line.hz * self.tuning) for line in found]

    def to_bundle(self, channels: tuple[str, ...]) -> Bundle:
        own = ("tuning", "threshold", "alpha_limit", "correlations")
        return Bundle(
            "ssvep",
            MATCHED if self.response else CCA,
            channels,
            self.rate_hz,
            (*self.hz, REST),
            settings={CHOICES: dict(self.hz), **{name: getattr(self, name) for name in own}},
            arrays=vars(self.response) if self.response else {},
        )

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "SsvepModel":
        if bundle.method not in (MATCHED, CCA):
            raise InputError(
                f"This brainrover has no SSVEP method {bundle.method!r}. Update it, or train again."
            )
        settings, response = bundle.settings, None
        if bundle.method == MATCHED:
            response = Response(*(bundle.arrays[field.name] for field in fields(Response)))
        usual, passing = map(float, settings["correlations"])
        return cls(
            {name: float(settings[CHOICES][name]) for name in bundle.classes if name != REST},
            bundle.rate_hz,
            float(settings["tuning"]),
            float(settings["threshold"]),
            float(settings["alpha_limit"]),
            response,
            (usual, passing),
        )


class Weigher:
    """Turns hops into evidence for each command. Training's held-out trials come through it too."""

    def __init__(self, model: SsvepModel, options: DecoderOptions, hop_size: int) -> None:
        lines, rate_hz = model.lines, options.rate_hz
        if (fastest_hz := max(model.hz.values())) > RATE_SHARE * rate_hz:
            raise InputError(
                f"This model needs flicker at {fastest_hz:g} Hz, which a rate of {rate_hz:g} Hz "
                "cannot hold. Use a faster board, or calibrate with lower frequencies."
            )
        self._model, hz = model, np.array([line.hz for line in lines])
        self.lengths = WINDOW_HOPS if model.response else np.array([CCA_HOPS] * 2)
        self._scorer = MatchedScorer(model.response) if model.response else None
        self._correlator = None if model.response else Correlator(lines, rate_hz, hop_size)
        self._demodulate = Demodulator(with_neighbours(lines), rate_hz, hop_size)
        self._windows = Windows(hop_size / rate_hz)
        belongs = np.equal.outer([line.target for line in lines], range(len(model.hz)))
        belongs &= (hz <= RATE_SHARE * rate_hz)[:, None]
        doubtful = imitable(lines, rate_hz, options.mains_hz)[:, None]
        self._sure, self._doubtful = 1.0 * (belongs & ~doubtful), 1.0 * (belongs & doubtful)
        self._whole_hops = 0

    @property
    def burst(self) -> bool:
        return bool(self._scorer and self._scorer.burst)

    def __call__(self, hop: Floats, wanted: bool = True) -> Floats | None:
        """(lengths, commands), or None while there is too little signal or it is not wanted."""
        usable = bool(np.abs(hop).max(axis=1).min() > _FLAT_UV)  # and not NaN
        self._whole_hops = self._whole_hops + 1 if usable else 0
        ready, threshold = self._whole_hops >= _SETTLING_HOPS, self._model.threshold
        if self._correlator:
            usual, passing = self._model.correlations
            evidence = threshold * (self._correlator(hop) - usual) / (passing - usual)
            return np.array([evidence] * 2) if ready else None
        windows = self._windows(self._demodulate(hop))
        if not (self._scorer and ready):
            return None
        self._scorer.track(windows)
        if not wanted:
            return None
        ratios = self._scorer.score(windows)
        return ratios @ self._sure + np.minimum(
            ratios @ self._doubtful, _IMITABLE_SHARE * threshold
        )


class AlphaMeter:
    """The mean density of alpha over the last 2 s."""

    def __init__(self, lines: list[Line], rate_hz: float, hop_size: int) -> None:
        self._demodulate = Demodulator(free_alpha_hz(lines), rate_hz, hop_size)
        self._windows = Windows(hop_size / rate_hz, ALPHA_HOPS)

    def __call__(self, hop: Floats) -> float:
        window = self._windows(self._demodulate(hop))
        return float(np.vdot(window, window).real / max(1, window.size))


class SsvepDecoder:
    """Self-paced: a decision every 0.2 s."""

    def __init__(self, model: SsvepModel, options: DecoderOptions) -> None:
        self._hops = hops = Hops(options.rate_hz)
        self._weigh = Weigher(model, options, hops.size)
        self._alpha, self._alpha_limit = (
            AlphaMeter(model.lines, options.rate_hz, hops.size),
            model.alpha_limit,
        )
        self._trigger = Trigger(tuple(model.hz), self._weigh.lengths, model.threshold)
        self._markers: list[Marker] = []

    @property
    def due_t(self) -> float:
        return self._hops.due_t

    def mark(self, marker: Marker) -> None:
        if marker.kind in ("reset", EXPECT) and isfinite(marker.t):
            insort(self._markers, marker, key=lambda marker: marker.t)

    def push(self, uv: Floats) -> list[Decision]:
        return [self._decide(t, hop) for t, hop in self._hops.push(uv)]

    def _decide(self, t: float, hop: Floats) -> Decision:
        evidence, alpha = self._weigh(hop), self._alpha(hop)
        while self._markers and self._markers[0].t <= t:
            if (marker := self._markers.pop(0)).kind == EXPECT:
                self._trigger.wary = from_marker(marker) == ()
            else:
                self._trigger.reset()
        if evidence is None or self._weigh.burst:
            self._trigger.reset()
        if evidence is None:
            return Decision(t, None, reason="waiting for a second of unbroken signal")
        decision = self._trigger.step(t, evidence)
        if decision.command and alpha > self._alpha_limit:
            return replace(decision, command=None, reason="alpha is strong, as with closed eyes")
        return decision


def open_decoder(bundle: Bundle, options: DecoderOptions) -> SsvepDecoder:
    return SsvepDecoder(SsvepModel.from_bundle(bundle), options)
