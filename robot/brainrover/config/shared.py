"""Settings of shared control."""

from brainrover.config.section import Section


class SharedConfig(Section):
    """Following corridors and fetching an object."""
