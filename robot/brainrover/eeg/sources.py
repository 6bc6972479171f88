"""From the [eeg] settings to a source. A new board is one module and one line in BOARDS."""

from collections.abc import Callable

from brainrover.clock import Clock
from brainrover.config.eeg import EegConfig
from brainrover.devices import EegSource
from brainrover.eeg.brainflow_board import BrainFlowBoard
from brainrover.eeg.ganglion.board import Ganglion
from brainrover.eeg.live import Board, LiveSource
from brainrover.errors import InputError

BOARDS: dict[str, Callable[[EegConfig, Clock], Board]] = {
    "ganglion": Ganglion,
    "brainflow/NAME": BrainFlowBoard,
}


def open_source(config: EegConfig, clock: Clock) -> EegSource:
    """Raises InputError for settings that can never work. A board that is absent is waited for."""
    family, slash, _ = config.board.partition("/")
    board = BOARDS.get(f"{family}/NAME" if slash else family)
    if board is None:
        raise InputError(
            f"[eeg] board = {config.board!r} is not a board. Use {' or '.join(BOARDS)}, "
            "such as brainflow/cyton."
        )
    return LiveSource(board(config, clock), config.channels, clock)
