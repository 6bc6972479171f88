"""What a wearer is asked to do in a calibration."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from brainrover.core.errors import InputError
from brainrover.core.messages import Sound, Stimulus

MAX_TRIALS = 100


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
class CalibrationPlan:
    trial: Callable[[str, Random], Steps]  # the steps of one trial of a cue
    cues: tuple[str, ...]
    trials: int  # of each cue, unless the wearer asks for another number
    needs_screen: bool = True
    fewest_trials: int = 1  # of each cue, that training accepts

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
