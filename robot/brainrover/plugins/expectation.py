"""What a controller expects of a self-paced decoder, and the marker that says so.

It travels on the stream, so that a log replays to the same decisions.
"""

from brainrover.core.messages import Marker

Expected = tuple[str, ...] | None
"""The commands that are likely now and cheap if mistaken. Empty when the wearer is likely resting,
and a false command would set the robot off. None when there is nothing to say."""

EXPECT = "expect"
GUARD = "guard"  # `guard/on` from arming until the first command, and then `guard/off`
_NOTHING = "nothing"


def to_label(expected: Expected) -> str:
    return EXPECT if expected is None else f"{EXPECT}/{'+'.join(expected) or _NOTHING}"


def from_marker(marker: Marker) -> Expected:
    if not marker.item:
        return None
    return () if marker.item == _NOTHING else tuple(marker.item.split("+"))
