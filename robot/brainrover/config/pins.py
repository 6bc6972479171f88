"""Settings of the parts on the Pi's own pins and ports."""

from brainrover.config.section import Section


class SonarsConfig(Section):
    """The three HC-SR04s."""


class ArmConfig(Section):
    """The arm's servos and poses."""


class ButtonConfig(Section):
    """The button."""


class SoundsConfig(Section):
    """The buzzer or speaker."""


class CameraConfig(Section):
    """The camera."""
