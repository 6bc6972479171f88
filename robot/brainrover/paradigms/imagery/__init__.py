"""Motor imagery: windows, features, a linear classifier, and evidence toward a command."""

from functools import partial
from random import Random

from brainrover.core.messages import Sound
from brainrover.plugins.calibration import CalibrationPlan, Step, Steps
from brainrover.plugins.paradigm import Paradigm, Words
from brainrover.plugins.practice import Exercise
from brainrover.plugins.registry import Lazy

TASKS = {
    "left": "Imagine squeezing your left hand",
    "right": "Imagine squeezing your right hand",
    "feet": "Imagine moving both feet",
    "rest": "Relax, and do nothing",
}


_TIP = (
    "Imagine how the squeeze feels, not how it looks. Squeeze again and again until the cue ends, "
    "and keep the other hand limp."
)


def _trial(cue: str, random: Random, cue_s: float = 4.0) -> Steps:
    """Aljalal: a tone and cross for 3 s, the cue for 4 s, and a break of 2 to 4 s."""
    return (
        Step(3.0, "Look at the cross", sound=Sound.GET_READY),
        Step(cue_s, TASKS[cue], cue),
        Step(random.uniform(2, 4), "Break"),
    )


# A command takes more evidence than the 4 s of a calibration's cue give.
_PRACTICE = CalibrationPlan(partial(_trial, cue_s=8.0), ("left", "right", "rest"), 4)

PARADIGM = Paradigm(
    decoder=Lazy(f"{__name__}.decoder:open_decoder"),
    montage=("C3", "C4", "CP3", "CP4"),
    controllers=("posture", "shared", "sweep"),
    calibration=CalibrationPlan(_trial, ("left", "right", "rest"), 20, fewest_trials=5),
    words=Words(
        title="Motor imagery",
        calibration="Imagine the feeling of each movement without making it. A trial takes "
        "10 seconds.",
        driving={
            "": "Imagine a hand until its bar fills, then relax.",
            "sweep": "Imagine either hand until the robot answers: once to turn, again as it "
            "faces your way, and again to stop.",
            "shared": "At a junction, imagine a hand to point at a way, and the same hand again "
            "to take it.",
        },
        symbols={"left": "⇦", "right": "⇨", "feet": "⇩", "rest": "○"},
        keys=(("A", "Left hand", "left", None), ("D", "Right hand", "right", None)),
    ),
    states=tuple(TASKS),
    telling=("left", "right", "feet"),
    cues=Lazy(f"{__name__}.cues:ImageryCues"),
    choosing="two_handed",
    eager=True,
    practice=(Exercise("hands", "Left hand, right hand and rest", _PRACTICE, tip=_TIP),),
    order=2,
)
