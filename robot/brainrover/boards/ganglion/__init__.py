"""The built-in driver for the OpenBCI Ganglion. It needs no compiled library."""

from brainrover.plugins.registry import Lazy

BOARD = Lazy(f"{__name__}.board:Ganglion")
