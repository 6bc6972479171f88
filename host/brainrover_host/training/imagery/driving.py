"""Setting a wearer's threshold, by rehearsing held-out logits through the robot's own reader.

A driver rests for long spells, and imagines until the robot answers. No cued recording holds
either, so both are made by joining trials of one class.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import signal

from brainrover.core.messages import Floats
from brainrover.decoding.evidence import REST, EvidenceRule
from brainrover.paradigms.imagery.baseline import Resting
from brainrover.paradigms.imagery.features import Indices
from brainrover.paradigms.imagery.reader import Reader, Reading
from brainrover_host.training.imagery.fitting import fit_gains
from brainrover_host.training.imagery.methods import Method
from brainrover_host.training.imagery.session import REACTION_S, Session

FALSE_PER_MIN = 2.0  # halving this makes every wanted command about a third slower
PATIENCE_S = 10.0  # how long the wearer keeps imagining
_LEAVES_OFF_S = 1.0  # after a command; then the imagery has still to pass out of the window
_REST_S = 300.0  # rest is replayed in new orders to this length, which steadies the count
# The lowest asks for odds of 3 to 1 for a second, so a model that knows nothing stays silent.
_THRESHOLDS = np.geomspace(1.0, 30.0, 64).tolist()


@dataclass(frozen=True)
class Driving:
    hit_rate: float  # attempts whose first command was the right one
    wrong_rate: float  # attempts whose first command was another
    false_per_min: float  # at rest
    delay_s: float | None  # the median from cue to hit


@dataclass(frozen=True)
class Replay:
    session: Session
    classes: tuple[str, ...]  # of the logits
    shown: tuple[str, ...]
    logits: Floats
    labels: Indices

    def tune(self, method: Method) -> tuple[Reading, Driving]:
        """The lowest threshold that keeps false commands within bounds, and how it drives."""
        rest = self._long_rest()
        base = self.reading(method)
        low, high = 0, len(_THRESHOLDS) - 1
        while low < high:
            middle = (low + high) // 2
            # Pooling is slow, and can only withhold commands.
            reading = replace(base, pooling="latest", rule=self._rule(_THRESHOLDS[middle]))
            if self._false_per_min(reading, rest) <= FALSE_PER_MIN:
                high = middle
            else:
                low = middle + 1
        reading = replace(base, rule=self._rule(_THRESHOLDS[high]))
        return reading, self._drive(reading, self._false_per_min(reading, rest))

    def reading(self, method: Method) -> Reading:
        """All but the threshold, on which p does not depend."""
        return Reading(
            method.pooling,
            self._rule(_THRESHOLDS[-1]),
            self._resting(self._long_rest()) if method.adaptive else None,
            self._sharpness(method.smoothing_s) if method.pooling == "smooth" else 1.0,
            method.smoothing_s,
        )

    def _rule(self, threshold: float) -> EvidenceRule:
        return EvidenceRule(threshold, refractory_s=self.session.windowing.window_s + _LEAVES_OFF_S)

    @property
    def _hop_s(self) -> float:
        return self.session.windowing.hop_s

    def _trials(self, label: str, since_cue_s: float | None = None) -> list[Floats]:
        """Each trial's logits: those of its settled windows, or else from this time on."""
        session = self.session
        usable = np.unique(session.trial[session.during(label) & session.settled])
        late = session.settled if since_cue_s is None else session.since_cue_s > since_cue_s
        return [self.logits[(session.trial == trial) & late] for trial in usable]

    def _long_rest(self) -> Floats:
        """Without any rest, imagery less its class's mean stands in for it."""
        if self.session.rest_label is not None:
            pieces = self._trials(self.session.rest_label)
        else:
            each = [self._trials(name) for name in self.classes]
            pieces = [trial - np.vstack(own).mean(axis=0) for own in each for trial in own]
        rng, orders = np.random.default_rng(0), [np.arange(len(pieces))]
        while len(orders) * sum(map(len, pieces)) * self._hop_s < _REST_S:
            orders.append(rng.permutation(len(pieces)))
        return np.vstack([pieces[index] for index in np.concatenate(orders)])

    def _resting(self, rest: Floats) -> Resting:
        commands = (index for index, name in enumerate(self.classes) if name != REST)
        means = [self.logits[self.labels == index].mean(axis=0).tolist() for index in commands]
        return Resting(rest.mean(axis=0).tolist(), rest.std(axis=0).tolist(), means)

    def _sharpness(self, smoothing_s: float) -> float:
        keep = np.exp(-self._hop_s / smoothing_s)
        smooth = signal.lfilter([1 - keep], [1, -keep], self.logits[:, : len(self.shown)], axis=0)
        cued = (self.labels >= 0) & (self.labels < len(self.shown))
        return float(fit_gains(smooth[None, cued], self.labels[cued])[0])

    def _commands(self, reading: Reading, logits: Floats) -> Iterator[str | None]:
        reader = Reader(reading, self.classes, self.shown, self._hop_s)
        return (reader.read(0.0, row).command for row in logits.tolist())

    def _false_per_min(self, reading: Reading, rest: Floats) -> float:
        return 60 * sum(map(bool, self._commands(reading, rest))) / (len(rest) * self._hop_s)

    def _attempts(self, name: str) -> list[Floats]:
        """One from each cue: that trial, and then the next ones of its class."""
        hops, settled = round((PATIENCE_S - REACTION_S) / self._hop_s), self._trials(name)
        return [
            np.vstack([first, *settled[index + 1 :], *settled[:index]])[:hops]
            for index, first in enumerate(self._trials(name, REACTION_S))
        ]

    def _drive(self, reading: Reading, false_per_min: float) -> Driving:
        settled = replace(reading, resting=None)  # an attempt follows a long rest, not a start-up
        attempts = [(n, logits) for n in self.shown if n != REST for logits in self._attempts(n)]
        delays_s, wrong = [], 0
        for name, logits in attempts:
            commands = enumerate(self._commands(settled, logits), start=1)
            hops, first = next(((n, command) for n, command in commands if command), (0, None))
            if first == name:
                delays_s.append(REACTION_S + hops * self._hop_s)
            elif first:
                wrong += 1
        delay_s = float(np.median(delays_s)) if delays_s else None
        return Driving(len(delays_s) / len(attempts), wrong / len(attempts), false_per_min, delay_s)
