"""Driving in a straight line on motors that do not match."""

from brainrover.core.messages import Motion, Odometry

_GAIN_PER_S = 2.0
_MAX_TURN_RAD_S = 0.4


def straight(
    speed_m_s: float, heading_rad: float, odometry: Odometry, most_rad_s: float = _MAX_TURN_RAD_S
) -> Motion:
    """Hold a heading. Without encoders the odometry sees no drift, and this corrects none."""
    turn_rad_s = _GAIN_PER_S * (heading_rad - odometry.heading_rad)
    return Motion(speed_m_s, max(-most_rad_s, min(most_rad_s, turn_rad_s)))
