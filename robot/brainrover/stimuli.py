"""The order and timing of flashes."""

from collections.abc import Iterator
from itertools import count
from random import Random

from brainrover.messages import Stimulus

ARROWS = ("forward", "right", "reverse", "left")  # clockwise, as are the buttons
BUTTONS = tuple("01234567")
FLASH_S = 0.1
ARROW_INTERVAL_S = 0.25
BUTTON_INTERVAL_S = 0.12

_numbers = count(1)


def arrows(rounds: int, random: Random, target: str | None = None) -> Stimulus:
    """Each arrow is followed by the one opposite, and two others flash before it does again.

    Of four arrows, each has two neighbours, so every other step has to be to a neighbour.
    """
    axes = [list(ARROWS[0::2]), list(ARROWS[1::2])]
    random.shuffle(axes)
    order = [item for _ in range(rounds) for axis in axes for item in random.sample(axis, 2)]
    return Stimulus(next(_numbers), "arrows", tuple(order), FLASH_S, ARROW_INTERVAL_S, target)


def buttons(rounds: int, random: Random, target: str | None = None) -> Stimulus:
    """No button is followed by its neighbour, and three others flash before it does again."""
    order: list[int] = []
    for _ in range(rounds):
        order = next(_rounds_after(order, set(range(len(BUTTONS))), random))
    items = tuple(BUTTONS[index] for index in order)
    return Stimulus(next(_numbers), "buttons", items, FLASH_S, BUTTON_INTERVAL_S, target)


def duration_s(stimulus: Stimulus) -> float:
    return len(stimulus.order) * stimulus.interval_s


def _rounds_after(order: list[int], left: set[int], random: Random) -> Iterator[list[int]]:
    if not left:
        yield order
    for index in random.sample(sorted(left), len(left)):
        neighbour = order and (index - order[-1]) % len(BUTTONS) in (1, len(BUTTONS) - 1)
        if not neighbour and index not in order[-3:]:
            yield from _rounds_after([*order, index], left - {index}, random)
