"""P300: which flashing item the wearer is watching, if any."""

from random import Random

from brainrover.core.messages import Sound
from brainrover.paradigms.p300.stimulus import ARROWS, arrows
from brainrover.plugins.calibration import CalibrationPlan, Step, Steps
from brainrover.plugins.paradigm import Paradigm, Words
from brainrover.plugins.practice import Exercise
from brainrover.plugins.registry import Lazy

_ITEMS = [("▲", "1/2"), ("▶", "2/3"), ("▼", "3/2"), ("◀", "2/1")]
_KEYS = {"W": "forward", "A": "left", "S": "reverse", "D": "right"}


def _trial(cue: str, random: Random) -> Steps:
    flashes, prompt = arrows(8, random, target=cue), f"Count the flashes of the {cue} arrow"
    return (
        Step(2.0, prompt, sound=Sound.GET_READY, target=cue),
        Step(flashes.duration_s + 1.0, prompt, stimulus=flashes),
    )


def _selection(cue: str, random: Random) -> Steps:
    target = cue if cue in ARROWS else None
    flashes = arrows(8, random, target)
    prompt = f"Count the flashes of the {cue} arrow" if target else "Look at the middle"
    return (
        Step(2.0, prompt, sound=Sound.GET_READY, target=target),
        Step(flashes.duration_s + 1.0, prompt, f"select/{cue}", stimulus=flashes),
    )


_PRACTICE = Exercise(
    "arrows",
    "Choose each arrow, or none",
    CalibrationPlan(_selection, (*ARROWS, "none"), 2),
    trials=2,
    commands={"select/none": None, **{f"select/{arrow}": arrow for arrow in ARROWS}},
    tip="Keep your eyes on the arrow, count each of its flashes silently, and blink in the breaks.",
)

PARADIGM = Paradigm(
    decoder=Lazy(f"{__name__}.decoder:open_decoder"),
    montage=("Cz", "Pz", "PO7", "PO8"),
    controllers=("step", "shared"),
    calibration=CalibrationPlan(_trial, ARROWS, 5),
    words=Words(
        title="Flashing arrows (P300)",
        calibration="Count the flashes of the marked arrow. A trial takes 11 seconds.",
        driving={
            "": "Count the flashes of the arrow that you want. "
            "Look at the picture to give no command."
        },
        stimulus="arrows",
        items=dict(zip(ARROWS, _ITEMS, strict=True)),
        keys=tuple((key, f"Watch {way}", "rest", way) for key, way in _KEYS.items()),
    ),
    telling=("target",),
    answers=("flash", "target", "nontarget"),
    cues=Lazy(f"{__name__}.cues:SelectionCues"),
    sim_behaviour=Lazy(f"{__name__}.sim_behaviour:P300Behaviour"),
    practice=(_PRACTICE,),
    order=3,
)
