"""What the wearer is asked to do in each paradigm's calibration, with the papers' timings."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from brainrover import stimuli
from brainrover.errors import InputError
from brainrover.messages import Sound, Stimulus

MAX_TRIALS = 100


@dataclass(frozen=True, slots=True)
class Step:
    duration_s: float
    prompt: str
    label: str | None = None  # marks the recording, for the step's duration
    sound: Sound | None = None
    stimulus: Stimulus | None = None  # its flashes are marked `target/x` or `nontarget/x`
    target: str | None = None  # the item to find before the flashes start


Trial = tuple[Step, ...]

_TASKS = {
    "left": "Imagine squeezing your left hand",
    "right": "Imagine squeezing your right hand",
    "feet": "Imagine moving both feet",
    "attend": "Count the flashes of the top button",
    "rest": "Relax, and do nothing",
}


def _alpha(cue: str, random: Random) -> Trial:
    return (
        Step(5.0, "Keep your eyes open", "open", Sound.OPEN_EYES),
        Step(5.0, "Close your eyes until the next tone", "closed", Sound.CLOSE_EYES),
    )


def _imagery(cue: str, random: Random) -> Trial:
    """Aljalal: a tone and cross for 3 s, the cue for 4 s, and a break of 2 to 4 s."""
    return (
        Step(3.0, "Look at the cross", sound=Sound.GET_READY),
        Step(4.0, _TASKS[cue], cue),
        Step(random.uniform(2, 4), "Break"),
    )


def _p300(cue: str, random: Random) -> Trial:
    flashes = stimuli.arrows(8, random, target=cue)
    prompt = f"Count the flashes of the {cue} arrow"
    return (
        Step(2.0, prompt, sound=Sound.GET_READY, target=cue),
        Step(stimuli.duration_s(flashes) + 1.0, prompt, stimulus=flashes),
    )


def _hybrid(cue: str, random: Random) -> Trial:
    """Long: blank for 2.25 s, a cross until 4 s, then the cue over four rounds of flashes."""
    flashes = stimuli.buttons(4, random, target="0" if cue == "attend" else None)
    return (
        Step(2.25, "Break"),
        Step(1.75, "Look at the cross", sound=Sound.GET_READY),
        Step(4.0, _TASKS[cue], cue, stimulus=flashes),
    )


@dataclass(frozen=True)
class Protocol:
    trial: Callable[[str, Random], Trial]
    cues: tuple[str, ...]
    trials: int  # of each cue, unless the wearer asks for another number
    needs_screen: bool = True


PROTOCOLS = {
    "alpha": Protocol(_alpha, ("open and closed",), 4, needs_screen=False),
    "imagery": Protocol(_imagery, ("left", "right", "rest"), 20),
    "p300": Protocol(_p300, stimuli.ARROWS, 5),
    "hybrid": Protocol(_hybrid, tuple(_TASKS), 16),
}


def plan_calibration(paradigm: str, random: Random, trials: int | None = None) -> list[Trial]:
    """The trials, shuffled in blocks of one of each cue, so that stopping early keeps a balance."""
    if paradigm not in PROTOCOLS:
        raise InputError(f"There is no paradigm {paradigm!r}. Use one of {', '.join(PROTOCOLS)}.")
    protocol = PROTOCOLS[paradigm]
    trials = protocol.trials if trials is None else trials
    if not 1 <= trials <= MAX_TRIALS:
        raise InputError(f"Ask for 1 to {MAX_TRIALS} trials of each cue, not {trials}.")
    return [
        protocol.trial(cue, random)
        for _ in range(trials)
        for cue in random.sample(protocol.cues, len(protocol.cues))
    ]
