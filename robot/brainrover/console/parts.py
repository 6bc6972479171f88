"""What the status says of the robot's parts."""

from dataclasses import asdict
from typing import Any

from brainrover.config import Config
from brainrover.core.messages import Link
from brainrover.hardware import wiring
from brainrover.plugins.controller import CONTROLLERS


def motors(link: Link) -> dict[str, Any]:
    return {
        "ready": link.ready,
        "detail": link.detail,
        "sketch": link.sketch,
        "guards": link.guards,
        "battery": link.battery and asdict(link.battery),
    }


def fitted(config: Config) -> dict[str, Any]:
    """`limits` says in sentences what the robot gives up for its parts, and why."""
    limits, top_m_s = [], config.limits.max_speed_m_s
    if config.sonars.absent:
        off = [name for name, kind in CONTROLLERS.items() if kind.needs_side_sonars]
        limits.append(
            f"{config.sonars.lack}, so it goes at {top_m_s:.2f} m/s at most, does not follow "
            f"walls, and cannot use the {' or '.join(off)} controller."
        )
    elif top_m_s < config.safety.max_speed_m_s:
        limits.append(f"To be able to stop at an edge, it goes at {top_m_s:.2f} m/s at most.")
    if not config.cliff.fitted:
        limits.append("It has no cliff sensors, so keep it away from stairs.")
    return {"guards": wiring.guards(config), "limits": limits}
