"""Hybrid: imagery turns, imagery and P300 together set the speed, and P300 or a clench stops."""

from random import Random

from brainrover.core.messages import Sound
from brainrover.paradigms import imagery
from brainrover.paradigms.hybrid.stimulus import BUTTONS, buttons
from brainrover.plugins.calibration import CalibrationPlan, Step, Steps
from brainrover.plugins.paradigm import Paradigm, Words
from brainrover.plugins.practice import Exercise
from brainrover.plugins.registry import Lazy

_TASKS = imagery.TASKS | {"attend": "Count the flashes of the top button"}
_CUES = ("left", "right", "feet", "attend", "rest")
_TEXTS = ["Fast", *"•••", "Stop", *"•••"]
_PLACES = ["1/2", "1/3", "2/3", "3/3", "3/2", "3/1", "2/1", "1/1"]


def _trial(cue: str, random: Random) -> Steps:
    """Long: blank for 2.25 s, a cross until 4 s, then the cue over four rounds of flashes."""
    flashes = buttons(4, random, target="0" if cue == "attend" else None)
    return (
        Step(2.25, "Break"),
        Step(1.75, "Look at the cross", sound=Sound.GET_READY),
        Step(4.0, _TASKS[cue], cue, stimulus=flashes),
    )


def _held(cue: str, random: Random) -> Steps:
    """Twice as long as in a calibration: a standing robot heeds only what is kept up."""
    flashes = buttons(8, random, target="0" if cue == "attend" else None)
    return (
        Step(2.0, "Break"),
        Step(2.0, "Look at the cross", sound=Sound.GET_READY),
        Step(8.0, _TASKS[cue], cue, stimulus=flashes),
    )


_PRACTICE = Exercise(
    "commands",
    "Turn, slow down and speed up",
    CalibrationPlan(_held, _CUES, 2),
    trials=2,
    commands={"left": "left", "right": "right", "feet": "slower", "attend": "faster", "rest": None},
    tip="While you imagine a movement, look at the middle and let the flashes go by.",
)

PARADIGM = Paradigm(
    decoder=Lazy(f"{__name__}.decoder:open_decoder"),
    montage=("C3", "Cz", "C4", "PO8"),
    controllers=("hybrid", "shared"),
    calibration=CalibrationPlan(_trial, _CUES, 16, fewest_trials=5),
    words=Words(
        title="Hybrid (imagery and P300)",
        calibration="Follow each cue while eight buttons flash. A trial takes 8 seconds.",
        driving={
            "": "Imagine a hand to turn, or your feet to go slowly. "
            "Watch Fast to speed up, or Stop to stop."
        },
        symbols={**imagery.PARADIGM.words.symbols, "attend": "⇧"},
        stimulus="buttons",
        items=dict(zip(BUTTONS, zip(_TEXTS, _PLACES, strict=True), strict=True)),
        keys=(
            *imagery.PARADIGM.words.keys,
            ("S", "Feet", "feet", None),
            ("W", "Watch Fast", "rest", "0"),
            ("X", "Watch Stop", "rest", "4"),
        ),
    ),
    states=_CUES,
    telling=("attend",),
    cues=Lazy(f"{__name__}.cues:ButtonCues"),
    choosing="sustained",
    sim_behaviour=Lazy(f"{__name__}.sim_behaviour:HybridBehaviour"),
    practice=(_PRACTICE,),
    order=4,
)
