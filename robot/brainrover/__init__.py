"""Everything that runs on the robot."""

from brainrover import aliases

__version__ = "0.1.0"

aliases.install()
