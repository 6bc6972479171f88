"""The order and timing of the arrows' flashes."""

from random import Random

from brainrover.core.messages import Stimulus, next_stimulus_number

ARROWS = ("forward", "right", "reverse", "left")  # clockwise
FLASH_S, ARROW_INTERVAL_S = 0.1, 0.25


def arrows(rounds: int, random: Random, target: str | None = None) -> Stimulus:
    """Each arrow is followed by the one opposite, and two others flash before it does again.

    Of four arrows, each has two neighbours, so every other step has to be to a neighbour.
    """
    axes = [list(ARROWS[0::2]), list(ARROWS[1::2])]
    random.shuffle(axes)
    order = [item for _ in range(rounds) for axis in axes for item in random.sample(axis, 2)]
    return Stimulus(
        next_stimulus_number(), "arrows", tuple(order), FLASH_S, ARROW_INTERVAL_S, target
    )
