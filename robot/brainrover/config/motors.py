"""Settings of the drive."""

from brainrover.config.section import Section


class MotorsConfig(Section):
    """The Arduino and the wheels."""
