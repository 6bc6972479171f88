"""Eye-closure codes and the eye-closure switch, read from the alpha rhythm."""

from random import Random

from brainrover.core.messages import Sound
from brainrover.paradigms.alpha.exercises import EXERCISES
from brainrover.plugins.calibration import CalibrationPlan, Step, Steps
from brainrover.plugins.paradigm import Paradigm, Words
from brainrover.plugins.registry import Lazy
from brainrover.storage.shipped import STOCK_ALPHA_MODEL

CALIBRATED, PAPER = "calibrated", "paper"  # its methods


def _trial(cue: str, random: Random) -> Steps:
    return (
        Step(5.0, "Keep your eyes open", "open", Sound.OPEN_EYES),
        Step(5.0, "Close your eyes until the next tone", "closed", Sound.CLOSE_EYES),
    )


PARADIGM = Paradigm(
    decoder=Lazy(f"{__name__}.decoder:open_decoder"),
    montage=("O1", "O2"),
    controllers=("step", "shared", "sweep"),
    calibration=CalibrationPlan(_trial, ("open and closed",), 4, needs_screen=False),
    words=Words(
        title="Eye closure (alpha)",
        calibration="Open and close your eyes when the tones tell you to. It takes 45 seconds.",
        driving={
            "": "A code is four 2 s bits, each started by a tone. Eyes closed is 1 and open is 0: "
            "forward 1010, reverse 0101, left 1100, right 0011.",
            "sweep": "Close your eyes until the robot answers: once to turn, again as it faces "
            "your way, and again to stop. A closure also accepts an offer.",
            "shared": "At a junction, close your eyes when your way is offered. "
            "Close them on the move to pause.",
        },
        symbols={"open": "◉ ◉", "closed": "◡ ◡"},
        keys=(("C", "Close the eyes", "closed", None),),
    ),
    states=("open", "closed"),
    telling=("closed",),
    answers=("frame",),
    cues=Lazy(f"{__name__}.cues:FrameCues"),
    choosing="by_switch",
    practice=EXERCISES,
    signals=("blink",),  # to an electrode, closing the eyes begins as one; the decoder knows better
    fits_out_hum=True,
    shipped_model=STOCK_ALPHA_MODEL,
    sim_behaviour=Lazy(f"{__name__}.sim_behaviour:AlphaBehaviour"),
    order=1,
)
