"""Any board that BrainFlow knows."""

from brainrover.plugins.registry import Lazy

NAME = "brainflow/NAME"
BOARD = Lazy(f"{__name__}.board:BrainFlowBoard")
