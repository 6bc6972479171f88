"""The default decoder: a closure score four times a second, read by the MLP and by the switch."""

from bisect import insort
from collections import deque
from dataclasses import replace
from math import ceil, isfinite, nan

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Decision, Floats, Marker
from brainrover.decoding.network import Network
from brainrover.paradigms.alpha import CALIBRATED, PAPER
from brainrover.paradigms.alpha.baseline import Baseline
from brainrover.paradigms.alpha.closure_model import MAX_SPREAD, ClosureModel
from brainrover.paradigms.alpha.codes import BIT_S, BITS, CLASSES, CODES, FRAME_S, NONE, SWITCH
from brainrover.paradigms.alpha.frames import Frames, rejected
from brainrover.paradigms.alpha.paper import PaperDecoder
from brainrover.paradigms.alpha.spectra import HOP_S, WINDOW_S, SpectrumStream, centre_t
from brainrover.paradigms.alpha.switch import Switch
from brainrover.plugins.decoder import Decoder, DecoderOptions
from brainrover.plugins.expectation import EXPECT, from_marker
from brainrover.storage.bundle import Bundle

FRAME_WINDOWS = round(FRAME_S / HOP_S)
# The probability that a code needs to become a command. A usual wearer's levels are a worse guess.
_SURE_CALIBRATED = 0.6
_SURE_UNCALIBRATED = 0.9
_CLOSURE_RANGE = (-1.0, 2.0)
_CODE_WINDOWS = np.repeat(list(CODES.values()), round(BIT_S / HOP_S), axis=1)


def network_inputs(closure: Floats, spread: Floats | float) -> Floats:
    """A frame's scores (..., FRAME_WINDOWS) as half-second means, and then how noisy they are."""
    pairs = np.clip(closure, *_CLOSURE_RANGE).reshape(*closure.shape[:-1], -1, 2).mean(axis=-1)
    # All inputs share one int8 step, so the spread is stretched to the range of the scores.
    noise = np.minimum(np.asarray(spread) / MAX_SPREAD, 1) * _CLOSURE_RANGE[1]
    return np.concatenate([pairs, noise[..., None]], axis=-1)


class AlphaDecoder:
    """Between answers it gives decisions with an empty `p`, which only carry live evidence."""

    def __init__(self, bundle: Bundle, options: DecoderOptions) -> None:
        self._model = ClosureModel.from_bundle(bundle)
        self._network = Network(bundle.tflite)
        self._sure = _SURE_UNCALIBRATED if self._model.open_level is None else _SURE_CALIBRATED
        self._spectra = SpectrumStream(options.rate_hz, options.mains_hz)
        self._baseline = Baseline(self._model.open_level, self._model.spread)
        self._switch = None
        if options.switch:
            self._switch = Switch(self._model.open_level, self._model.spread)
        # By then the frame's last window is complete, even after rounding to whole samples.
        self._frames = Frames(self._model.delay_s + FRAME_S + WINDOW_S / 2 - HOP_S)
        self._resets: list[float] = []
        self._expectations: list[Marker] = []
        self._scores: deque[float] = deque(maxlen=2 * FRAME_WINDOWS)
        self._windows = 0

    @property
    def due_t(self) -> float:
        return self._spectra.due_t

    def mark(self, marker: Marker) -> None:
        self._frames.mark(marker)
        if marker.kind == "reset" and self._switch:
            self._resets.append(marker.t)
        elif marker.kind == EXPECT and self._switch and isfinite(marker.t):
            insort(self._expectations, marker, key=lambda each: each.t)

    def push(self, uv: Floats) -> list[Decision]:
        decisions: list[Decision] = []
        for t, spectrum in self._spectra.push(uv):
            score = nan
            if spectrum is not None:
                score, flanks = self._model.score_and_flanks(spectrum)
                self._baseline.add(score)
                if self._switch:
                    self._switch.watch(score, flanks)
            self._scores.append(score)
            self._windows += 1
            decisions += self._decide(t, score)
        return decisions

    def _decide(self, t: float, score: float) -> list[Decision]:
        # The window's nominal end, so that frames fall due alike at every rate.
        now = WINDOW_S + (self._windows - 1) * HOP_S
        answers = [self._answer(t, onset) for onset in self._frames.take_due(now)]
        onset = self._frames.under_way(now)
        if self._switch and (answers or onset is not None):
            self._switch.sit_out()
        if answers:
            return answers
        if onset is not None:
            return [Decision(t, {}, evidence=self._code_evidence(onset), threshold=self._sure)]
        if not self._switch:
            return []
        level = None if np.isnan(score) else score - self._baseline.level
        return [replace(self._listen(self._switch, t, score), level=level)]

    def _listen(self, switch: Switch, t: float, score: float) -> Decision:
        while self._expectations and self._expectations[0].t <= t:
            switch.expected = from_marker(self._expectations.pop(0))
        if any(reset_t <= t for reset_t in self._resets):
            self._resets = [reset_t for reset_t in self._resets if reset_t > t]
            switch.forget()
        if np.isnan(score):
            switch.forget()
        elif switch.step():
            began_t = t - switch.age_s
            return Decision(t, {SWITCH: 1.0}, SWITCH, evidence={SWITCH: 1.0}, began_t=began_t)
        return Decision(t, {}, evidence={SWITCH: switch.evidence})

    def _answer(self, t: float, onset: float) -> Decision:
        closure = self._closure_since(onset)
        if len(closure) < FRAME_WINDOWS or np.isnan(closure).any():
            return rejected(t, onset)
        logits = self._network(network_inputs(closure, self._baseline.spread))
        odds = np.exp(logits - logits.max())
        p = dict(zip(CLASSES, (odds / odds.sum()).tolist(), strict=True))
        best = max(p, key=p.__getitem__)
        evidence = {name: p[name] for name in CODES}
        bits = tuple(np.clip(closure.reshape(BITS, -1).mean(axis=1), 0, 1).round(2).tolist())
        read = Decision(t, p, None, onset, evidence, closes=True, threshold=self._sure, bits=bits)
        if self._baseline.spread > MAX_SPREAD:
            reason = "the signal is too unsteady: check the electrodes, and calibrate again"
        elif p[best] < self._sure:
            reason = "the code was not clear"
        elif best == NONE:
            reason = "no code was seen"
        else:
            return replace(read, command=best)
        return replace(read, reason=reason)

    def _closure_since(self, onset: float) -> Floats:
        """The frame's scores so far, allowing for the wearer's delay; none if they are not held."""
        first = ceil((onset + self._model.delay_s - centre_t(0)) / HOP_S - 1e-9)
        start = first - (self._windows - len(self._scores))
        if start < 0:
            return np.empty(0)
        return np.array(self._scores)[start : start + FRAME_WINDOWS] - self._baseline.level

    def _code_evidence(self, onset: float) -> dict[str, float]:
        """How much of each code has been seen so far. It is for display, and decides nothing."""
        seen = np.clip(self._closure_since(onset), 0, 1)
        agreement = np.nansum((2 * seen - 1) * (2 * _CODE_WINDOWS[:, : len(seen)] - 1), axis=1)
        return dict(zip(CODES, np.maximum(agreement / FRAME_WINDOWS, 0).tolist(), strict=True))


def open_decoder(bundle: Bundle, options: DecoderOptions) -> Decoder:
    if bundle.method not in (CALIBRATED, PAPER):
        raise InputError(
            f"This brainrover has no alpha method {bundle.method!r}. Update it, or train again."
        )
    return (PaperDecoder if bundle.method == PAPER else AlphaDecoder)(bundle, options)
