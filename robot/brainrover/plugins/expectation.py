"""What a controller expects of a self-paced decoder, and the marker that says so.

It travels on the stream, so that a log replays to the same decisions.
"""

from brainrover.core.messages import Marker

Expected = tuple[str, ...] | None
"""The commands that are likely now and cheap if mistaken. Empty when the wearer is likely resting,
and a false command would set the robot off. None when there is nothing to say."""

# For a switch that is the only control, whose wearer lets go as soon as the robot answers. A press
# may come at any time; or one is due, to aim or to stop, and would cost little if mistaken.
PRESS_POSSIBLE, PRESS_DUE = ("rest", "switch"), ("switch",)

EXPECT = "expect"
GUARD = "guard"  # `guard/on` from arming until the first command, and then `guard/off`
_NOTHING = "nothing"


def to_label(expected: Expected) -> str:
    return EXPECT if expected is None else f"{EXPECT}/{'+'.join(expected) or _NOTHING}"


def from_marker(marker: Marker) -> Expected:
    if not marker.item:
        return None
    return () if marker.item == _NOTHING else tuple(marker.item.split("+"))
