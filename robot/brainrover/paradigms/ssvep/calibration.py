"""The calibration, at the frequencies that the wearer chose."""

from collections.abc import Mapping
from itertools import combinations
from random import Random

from brainrover.core.errors import InputError
from brainrover.core.messages import Sound, Stimulus, next_stimulus_number
from brainrover.plugins.calibration import CalibrationPlan, Choice, Step, Steps

# Above alpha, under half of 60 frames a second, and clear of the aliases of mains at 200 Hz.
DEFAULT_HZ = {"forward": 15.0, "left": 17.0, "right": 19.0, "reverse": 22.0}
LOWEST_HZ, HIGHEST_HZ = 5.0, 46.0  # then come the mains
FEWEST_TRIALS = 3
_APART_HZ = 0.5


def flicker(hz: Mapping[str, float], target: str | None = None) -> Stimulus:
    return Stimulus(next_stimulus_number(), "patches", (), 0.0, 0.0, target, dict(hz))


def check_apart(hz: Mapping[str, float]) -> None:
    for first, second in combinations(hz, 2):
        if abs(hz[first] - hz[second]) < _APART_HZ - 1e-6:
            raise InputError(
                f"{first} at {hz[first]:g} Hz and {second} at {hz[second]:g} Hz cannot be told "
                f"apart. Keep the frequencies at least {_APART_HZ:g} Hz from each other."
            )


def calibration_plan(hz: Mapping[str, float]) -> CalibrationPlan:
    check_apart(hz)

    def trial(cue: str, random: Random) -> Steps:
        target = cue if cue in hz else None
        prompt = f"Look at the {cue} arrow" if target else "Look at the middle"
        label = f"{cue}/{hz[cue]:g}" if target else cue
        return (
            Step(1.5, prompt, sound=Sound.GET_READY, target=target),
            Step(5.5, prompt, label, stimulus=flicker(hz, target)),
        )

    choices = {
        name: Choice(f"The {name} arrow, in Hz", default_hz, LOWEST_HZ, HIGHEST_HZ)
        for name, default_hz in DEFAULT_HZ.items()
    }
    return CalibrationPlan(
        trial,
        (*hz, "rest"),
        5,
        fewest_trials=FEWEST_TRIALS,
        choices=choices,
        varied=calibration_plan,
    )
