"""Practice: cued trials as in a calibration, read by the active model. The wheels stay still."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from random import Random

from brainrover.core.devices import EegSource
from brainrover.core.errors import InputError
from brainrover.core.messages import Decision, Sound
from brainrover.core.recording import Recording
from brainrover.loop.calibration import Calibration
from brainrover.loop.events import Listener
from brainrover.loop.scoring import Score, Scorer
from brainrover.loop.status import PracticeStatus
from brainrover.loop.stream import Stream
from brainrover.plugins.calibration import MAX_TRIALS, Step
from brainrover.plugins.paradigm import find_paradigm
from brainrover.plugins.practice import Exercise
from brainrover.storage.bundle import Bundle


@dataclass(frozen=True)
class Practised:
    """A session so far. One is reported after each trial, so that no failure can lose it."""

    session: object  # the same for each report of one session
    paradigm: str
    exercise: str
    score: Score
    recording: Recording | None
    ended: bool


class Practice(Calibration):
    def __init__(
        self,
        exercise: str | None,
        trials: int | None,
        source: EegSource,
        stream: Stream,
        tell: Listener,
        random: Random,
        report: Callable[[Practised], None],
    ) -> None:
        if stream.bundle is None:
            raise InputError("There is no model to practise with. Calibrate, or activate a model.")
        paradigm = stream.bundle.paradigm
        self.exercise = _find_exercise(paradigm, exercise)
        plan = self.exercise.plan or find_paradigm(paradigm).calibration
        plan = plan.for_model(stream.bundle.settings)
        trials = self.exercise.trials if trials is None else trials
        if not plan.cues:
            raise InputError("This paradigm has no cued trials, so it cannot be practised.")
        if not 1 <= trials <= MAX_TRIALS:
            raise InputError(f"Ask for 1 to {MAX_TRIALS} trials of each cue, not {trials}.")
        # One round at a time: a plan's least number of trials is for training, not for practice.
        steps = [
            plan.trial(cue, random)
            for _ in range(trials)
            for cue in random.sample(plan.cues, len(plan.cues))
        ]
        _check_commands(self.exercise, [s for trial in steps for s in trial], stream.bundle, stream)
        super().__init__(paradigm, steps, source, stream, tell)
        self.needs_screen = plan.needs_screen
        self._scorer, self._report, self._session = Scorer(), report, object()
        self._evidence: dict[str, float] = {}

    def hear(self, decisions: Sequence[Decision], now_s: float) -> None:
        for decision in self._stream.since_reset(list(decisions)):
            self._evidence |= decision.evidence
            if decision.command:
                hit = self._scorer.hear(decision.command, now_s)
                if hit is not None:
                    self._tell(Sound.ACCEPTED if hit else Sound.REJECTED)

    def feedback(self) -> PracticeStatus:
        scorer = self._scorer
        return PracticeStatus(
            self.exercise.name, scorer.latest, scorer.is_open, dict(self._evidence), scorer.score
        )

    def pause(self, reason: str, event: str = "pause") -> bool:
        if paused := super().pause(reason, event):
            self._scorer.drop_trial()
            self._evidence = {}
        return paused

    def end(self, now_s: float) -> None:
        self._stream.reset(now_s)
        self._tell_score(ended=True)

    def _advance(self, now_s: float) -> None:
        scored = not self._steps and self._scorer.finish_trial(now_s)
        super()._advance(now_s)
        self._last_trial = None  # one that has been scored is never repeated
        if scored:
            self._tell_score(ended=False)

    def _begin(self, step: Step, now_s: float) -> None:
        if len(self._steps) == len(self._trials[self._trial]) - 1:
            self._stream.reset(now_s)  # each trial finds the decoder as a stop leaves it
            self._scorer.start_trial(now_s)
            self._evidence = {}
        super()._begin(step, now_s)
        scored, wanted = self.exercise.asks(step)
        if scored:
            self._scorer.cue(wanted, now_s)

    def _tell_score(self, ended: bool) -> None:
        score, recording = self._scorer.score, self.recording() if self.exercise.trainable else None
        if score.attempts:
            recording = recording and replace(recording, name=f"the {self.paradigm} practice")
            name = self.exercise.name
            self._report(Practised(self._session, self.paradigm, name, score, recording, ended))


def _find_exercise(paradigm: str, name: str | None) -> Exercise:
    exercises = find_paradigm(paradigm).practice
    for exercise in exercises:
        if name in (None, exercise.name):
            return exercise
    known = ", ".join(exercise.name for exercise in exercises) or "another model"
    raise InputError(f"The active model, for {paradigm}, has no exercise {name!r}. Use {known}.")


def _check_commands(
    exercise: Exercise, steps: Sequence[Step], bundle: Bundle, stream: Stream
) -> None:
    """A wearer must not be scored on commands that the decoder never gives."""
    wanted = {exercise.asks(step)[1] or "" for step in steps if step.label} - {""}
    if "switch" in wanted and not stream.options.switch:
        raise InputError("This exercise needs the switch, which is turned off in the settings.")
    known = {name.partition("/")[0] for name in bundle.classes}
    if wanted and not exercise.commands and not wanted & known:
        raise InputError(
            f"The cues of {bundle.paradigm} ({', '.join(sorted(wanted))}) are not among its "
            "commands. Its description must say what each asks for, in `Exercise.commands`."
        )
