"""The order and timing of the buttons' flashes."""

from collections.abc import Iterator
from random import Random

from brainrover.core.messages import Stimulus, next_stimulus_number
from brainrover.paradigms.p300.stimulus import FLASH_S

BUTTONS = tuple("01234567")  # clockwise from the top
BUTTON_INTERVAL_S = 0.12


def buttons(rounds: int, random: Random, target: str | None = None) -> Stimulus:
    """No button is followed by its neighbour, and three others flash before it does again."""
    order: list[int] = []
    for _ in range(rounds):
        order = next(_rounds_after(order, set(range(len(BUTTONS))), random))
    items = tuple(BUTTONS[index] for index in order)
    return Stimulus(next_stimulus_number(), "buttons", items, FLASH_S, BUTTON_INTERVAL_S, target)


def _rounds_after(order: list[int], left: set[int], random: Random) -> Iterator[list[int]]:
    if not left:
        yield order
    for index in random.sample(sorted(left), len(left)):
        neighbour = order and (index - order[-1]) % len(BUTTONS) in (1, len(BUTTONS) - 1)
        if not neighbour and index not in order[-3:]:
            yield from _rounds_after([*order, index], left - {index}, random)
