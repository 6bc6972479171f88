"""Settings of the hybrid controller."""

from brainrover.config.section import Section


class HybridConfig(Section):
    """Turning by imagery, at two speeds."""
