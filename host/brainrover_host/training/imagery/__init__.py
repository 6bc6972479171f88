"""The motor imagery trainer."""

from brainrover_host.training.imagery.methods import ROBOT_METHODS
from brainrover_host.training.imagery.trainer import train

METHODS = tuple(ROBOT_METHODS)

__all__ = ["METHODS", "train"]
