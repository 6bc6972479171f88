"""Practising single closures, and codes."""

from random import Random

from brainrover.core.messages import Sound
from brainrover.paradigms.alpha.codes import BIT_S, BITS, CODES, NONE, SWITCH
from brainrover.plugins.calibration import CalibrationPlan, Step, Steps
from brainrover.plugins.practice import Exercise


def _code(cue: str, random: Random) -> Steps:
    bits = CODES.get(cue, (0,) * BITS)
    words = ", ".join("closed" if bit else "open" for bit in bits)
    prompt = f"{cue.capitalize()}: {words}" if cue in CODES else "No code: keep your eyes open"
    return (
        Step(3.0, prompt),
        Step(1.0, prompt, sound=Sound.GET_READY),
        Step(0.0, prompt, f"frame/{cue}"),
        *(Step(BIT_S, prompt, "closed" if bit else "open", Sound.BIT) for bit in bits),
        Step(3.0, "Open your eyes", sound=Sound.FRAME_END),
    )


def _closure(cue: str, random: Random) -> Steps:
    """As in a calibration, so the eyes must stay closed after the sound of a hit."""
    return (
        Step(5.0, "Keep your eyes open", "open", Sound.OPEN_EYES),
        Step(5.0, "Close your eyes, past the sound of a hit", "closed", Sound.CLOSE_EYES),
    )


EXERCISES = (
    Exercise(
        "closures",
        "Close your eyes when told",
        CalibrationPlan(_closure, ("open and closed",), 5, needs_screen=False),
        trials=5,
        commands={"closed": SWITCH, "open": None},
        tip="Close your eyes gently as soon as the tone sounds, and think of nothing much.",
    ),
    Exercise(
        "codes",
        "The four codes",
        CalibrationPlan(_code, (*CODES, NONE), 2),
        trials=2,
        commands={f"frame/{NONE}": None, **{f"frame/{name}": name for name in CODES}},
        trainable=False,  # a bit is too short to learn from
        tip="Change your eyes on each tone and not before it, and keep your head still.",
    ),
)
