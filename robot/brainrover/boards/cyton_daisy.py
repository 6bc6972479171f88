"""A Cyton with its Daisy module: sixteen inputs, at half the rate."""

from brainrover.plugins.registry import Lazy

BOARD = Lazy("brainrover.boards.cyton.board:CytonDaisy")
