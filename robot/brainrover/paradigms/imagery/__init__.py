"""Motor imagery: windows, features, a linear classifier, and evidence toward a command."""

from random import Random

from brainrover.core.messages import Sound
from brainrover.plugins.calibration import CalibrationPlan, Step, Steps
from brainrover.plugins.paradigm import Paradigm, Words
from brainrover.plugins.registry import Lazy

TASKS = {
    "left": "Imagine squeezing your left hand",
    "right": "Imagine squeezing your right hand",
    "feet": "Imagine moving both feet",
    "rest": "Relax, and do nothing",
}


def _trial(cue: str, random: Random) -> Steps:
    """Aljalal: a tone and cross for 3 s, the cue for 4 s, and a break of 2 to 4 s."""
    return (
        Step(3.0, "Look at the cross", sound=Sound.GET_READY),
        Step(4.0, TASKS[cue], cue),
        Step(random.uniform(2, 4), "Break"),
    )


PARADIGM = Paradigm(
    decoder=Lazy(f"{__name__}.decoder:open_decoder"),
    montage=("C3", "C4", "CP3", "CP4"),
    controllers=("posture", "shared", "sweep"),
    calibration=CalibrationPlan(_trial, ("left", "right", "rest"), 20, fewest_trials=5),
    words=Words(
        title="Motor imagery",
        calibration="Imagine the feeling of each movement without making it. A trial takes "
        "10 seconds. The recording is trained on your laptop.",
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
    order=2,
)
