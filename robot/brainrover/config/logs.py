"""Settings of the run logs."""

from brainrover.config.section import Section


class LogsConfig(Section):
    """Run logs."""
