"""Settings of the run logs."""

from pydantic import Field

from brainrover.config.section import Section


class LogsConfig(Section):
    """Run logs."""

    quota_mb: int = Field(
        2000,
        ge=20,
        le=1_000_000,
        description="The most disk that run logs may take. The oldest are removed first; "
        "calibration recordings do not count and are never removed.",
    )
    keep_free_mb: int = Field(
        200,
        ge=0,
        le=1_000_000,
        description="Disk that run logs leave free, for recordings, models and the system.",
    )
