"""Settings of the robot's Wi-Fi."""

from pydantic import Field

from brainrover.config.section import Section


class WifiConfig(Section):
    """The robot's own Wi-Fi. A change takes effect at the next deploy."""

    hotspot: bool = Field(True, description="Open a hotspot when no known network is in reach.")
