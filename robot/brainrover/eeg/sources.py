"""From the [eeg] settings to a source."""

from collections.abc import Callable

from brainrover.config.eeg import EegConfig
from brainrover.core.clock import Clock
from brainrover.core.errors import InputError
from brainrover.eeg.live import Board, LiveSource
from brainrover.plugins.registry import Registry

BOARDS: Registry[Callable[[EegConfig, Clock], Board]] = Registry("board")


def open_source(config: EegConfig, clock: Clock) -> LiveSource:
    """Raises InputError for settings that can never work. A board that is absent is waited for."""
    family, slash, _ = config.board.partition("/")
    board = BOARDS.get(f"{family}/NAME" if slash else family)
    if board is None:
        raise InputError(
            f"[eeg] board = {config.board!r} is not a board. Use {' or '.join(BOARDS)}, "
            "such as brainflow/muse_2."
        )
    return LiveSource(board(config, clock), config.channels, clock)
