"""The description of the paradigm. It is read at every start, so it imports little."""

from random import Random

from brainrover.plugins.calibration import CalibrationPlan, Step, Steps
from brainrover.plugins.paradigm import Paradigm, Words
from brainrover.plugins.practice import Exercise
from brainrover.plugins.registry import Lazy

PROMPTS = {"double": "Blink twice, quickly", "triple": "Blink three times", "rest": "Do nothing"}


def _trial(cue: str, random: Random) -> Steps:
    return Step(3.0, PROMPTS[cue], cue), Step(random.uniform(1, 2), "Break")


PARADIGM = Paradigm(
    decoder=Lazy("brainrover_blink.decoder:BlinkDecoder"),
    montage=("Fp1", "Fp2"),
    controllers=("posture",),
    calibration=CalibrationPlan(_trial, tuple(PROMPTS), 8),
    words=Words(
        title="Blinks",
        calibration="Blink hard and quickly when you are asked to. It takes two minutes.",
        driving={"": "Blink twice for right, and three times for left."},
        symbols={"double": "••", "triple": "•••", "rest": "○"},
        keys=(("D", "Blink twice", "double", None), ("A", "Blink three times", "triple", None)),
    ),
    states=tuple(PROMPTS),
    telling=("double", "triple"),
    practice=(Exercise(commands={"double": "right", "triple": "left", "rest": None}),),
    signals=("blink",),
    trainer="brainrover_blink.training",
    sim_behaviour=Lazy("brainrover_blink.simulation:BlinkBehaviour"),
    sim_signals={
        "double": Lazy("brainrover_blink.simulation:double"),
        "triple": Lazy("brainrover_blink.simulation:triple"),
    },
)
