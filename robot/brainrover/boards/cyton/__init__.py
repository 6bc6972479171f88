"""The built-in driver for the OpenBCI Cyton, through its USB dongle."""

from brainrover.plugins.registry import Lazy

BOARD = Lazy(f"{__name__}.board:Cyton")
