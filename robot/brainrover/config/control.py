"""Settings of the step and posture controllers."""

from brainrover.config.section import Section


class StepConfig(Section):
    """One bounded move for each command."""


class PostureConfig(Section):
    """Forward, left, right and stop from two classes."""
