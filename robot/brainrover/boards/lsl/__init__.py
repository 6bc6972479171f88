"""An EEG stream of the Lab Streaming Layer, from any program that sends one."""

from brainrover.plugins.registry import Lazy

BOARD = Lazy(f"{__name__}.board:LslBoard")
