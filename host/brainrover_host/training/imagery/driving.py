"""Setting a wearer's threshold, by replaying held-out logits through the robot's own reader."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import signal

from brainrover.decoding.evidence import REST, EvidenceRule
from brainrover.decoding.imagery.baseline import Resting
from brainrover.decoding.imagery.features import Indices
from brainrover.decoding.imagery.reader import SMOOTHING_S, Reader, Reading
from brainrover.messages import Floats
from brainrover_host.training.imagery.fitting import fit_gains
from brainrover_host.training.imagery.methods import Method
from brainrover_host.training.imagery.session import REACTION_S, Session

FALSE_PER_MIN = 1.0
# The lowest asks for odds of 2 to 1 for a second, so a model that knows nothing stays silent.
_THRESHOLDS = np.geomspace(0.7, 12.0, 32).tolist()


@dataclass(frozen=True)
class Driving:
    hit_rate: float  # cues whose first command was the right one
    wrong_rate: float  # cues whose first command was another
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
        rest = self._resting_logits()
        resting = Resting(rest.mean(axis=0).tolist(), (rest.std(axis=0) + 1e-9).tolist())
        reading = Reading(
            method.pooling,
            EvidenceRule(_THRESHOLDS[-1]),
            resting if method.adaptive else None,
            self._sharpness() if method.pooling == "smooth" else 1.0,
        )
        low, high = 0, len(_THRESHOLDS) - 1
        while low < high:
            middle = (low + high) // 2
            trial = replace(reading, rule=EvidenceRule(_THRESHOLDS[middle]))
            if self._false_per_min(trial, rest) <= FALSE_PER_MIN:
                high = middle
            else:
                low = middle + 1
        reading = replace(reading, rule=EvidenceRule(_THRESHOLDS[high]))
        return reading, self._drive(reading, self._false_per_min(reading, rest))

    def _resting_logits(self) -> Floats:
        """Rest, joined end to end. Without any, imagery less its class's mean stands in for it."""
        session = self.session
        if session.rest_label is not None:
            return self.logits[session.during(session.rest_label) & session.settled]
        each = (self.logits[self.labels == label] for label in range(len(self.classes)))
        return np.concatenate([logits - logits.mean(axis=0) for logits in each])

    def _sharpness(self) -> float:
        keep = np.exp(-self.session.windowing.hop_s / SMOOTHING_S)
        smooth = signal.lfilter([1 - keep], [1, -keep], self.logits[:, : len(self.shown)], axis=0)
        cued = (self.labels >= 0) & (self.labels < len(self.shown))
        return float(fit_gains(smooth[None, cued], self.labels[cued])[0])

    def _reader(self, reading: Reading) -> Reader:
        return Reader(reading, self.classes, self.shown, self.session.windowing.hop_s)

    def _false_per_min(self, reading: Reading, rest: Floats) -> float:
        reader = self._reader(reading)
        false = sum(reader.read(0.0, logits).command is not None for logits in rest.tolist())
        return 60 * false / (len(rest) * self.session.windowing.hop_s)

    def _drive(self, reading: Reading, false_per_min: float) -> Driving:
        session, reader = self.session, self._reader(reading)
        first: dict[int, tuple[str, float]] = {}
        for index, logits in enumerate(self.logits.tolist()):
            if not session.follows[index]:
                reader.reject(0.0, "")
            command = reader.read(0.0, logits).command
            if command and session.since_cue_s[index] > REACTION_S:
                first.setdefault(session.trial[index], (command, session.since_cue_s[index]))
        cues = {n: t.label for n, t in enumerate(session.trials) if t.label not in ("", REST)}
        answers = [(*first[n], label) for n, label in cues.items() if n in first]
        delays = [delay_s for command, delay_s, label in answers if command == label]
        return Driving(
            len(delays) / len(cues),
            (len(answers) - len(delays)) / len(cues),
            false_per_min,
            float(np.median(delays)) if delays else None,
        )
