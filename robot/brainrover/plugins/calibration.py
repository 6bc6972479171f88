"""What a wearer is asked to do in a calibration."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Any

from brainrover.core.errors import InputError
from brainrover.core.messages import Sound, Stimulus

MAX_TRIALS = 100
CHOICES = "choices"


@dataclass(frozen=True, slots=True)
class Step:
    duration_s: float
    prompt: str
    label: str | None = None  # marks the recording, for the step's duration
    sound: Sound | None = None
    stimulus: Stimulus | None = None  # its flashes are marked `target/x` or `nontarget/x`
    target: str | None = None  # the item to find before the flashes start


Steps = tuple[Step, ...]


@dataclass(frozen=True)
class Choice:
    """A number that the wearer may choose before calibrating."""

    label: str
    default: float
    low: float
    high: float


@dataclass(frozen=True)
class CalibrationPlan:
    trial: Callable[[str, Random], Steps]  # the steps of one trial of a cue
    cues: tuple[str, ...]
    trials: int  # of each cue, unless the wearer asks for another number
    needs_screen: bool = True
    fewest_trials: int = 1  # of each cue, that training accepts
    choices: Mapping[str, Choice] = field(default_factory=dict)
    # The plan for other values of those. A model keeps its own in its settings, as CHOICES.
    varied: Callable[[Mapping[str, float]], "CalibrationPlan"] | None = None

    def chosen(self, values: Mapping[str, float]) -> "CalibrationPlan":
        """With these values, and the defaults for the rest."""
        for name, value in values.items():
            if not (choice := self.choices.get(name)):
                known = ", ".join(self.choices) or "none"
                raise InputError(f"This calibration has no choice {name!r}. It has: {known}.")
            if not choice.low <= value <= choice.high:
                raise InputError(
                    f"{choice.label} cannot be {value:g}. Give {choice.low:g} to {choice.high:g}."
                )
        defaults = {name: choice.default for name, choice in self.choices.items()}
        return self.varied({**defaults, **values}) if self.varied else self

    def for_model(self, settings: Mapping[str, Any]) -> "CalibrationPlan":
        return self.varied(settings[CHOICES]) if self.varied and CHOICES in settings else self

    def need_enough(self, trials: int | None) -> None:
        """Refuse now what training would refuse after the wearer has sat through it."""
        if trials is not None and not self.fewest_trials <= trials <= MAX_TRIALS:
            raise InputError(
                f"Ask for {self.fewest_trials} to {MAX_TRIALS} trials of each cue, not {trials}."
            )

    def shuffled(self, random: Random, trials: int | None = None) -> list[Steps]:
        """The trials, in blocks of one of each cue, so that stopping early keeps a balance."""
        trials = self.trials if trials is None else trials
        if not self.cues:
            raise InputError("This paradigm has no guided calibration. Train it on a recording.")
        if not 1 <= trials <= MAX_TRIALS:
            raise InputError(f"Ask for 1 to {MAX_TRIALS} trials of each cue, not {trials}.")
        cues = (cue for _ in range(trials) for cue in random.sample(self.cues, len(self.cues)))
        return [self.trial(cue, random) for cue in cues]
