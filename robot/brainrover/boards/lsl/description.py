"""What a stream's description says of its channels: which are wanted, and in what unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from brainrover.core.errors import InputError
from brainrover.core.recording import channel_key, find_channels

_SITE = re.compile(r"(fp|af|f|fc|ft|c|t|cp|tp|p|po|o|i)(z|[1-9]|10)")  # of the 10-10 system
_UV_PER_UNIT = {
    **dict.fromkeys(("", "uv", "μv", "microvolt"), 1.0),  # LSL's convention for EEG is microvolts
    **dict.fromkeys(("mv", "millivolt"), 1e3),
    **dict.fromkeys(("v", "volt"), 1e6),
    **dict.fromkeys(("nv", "nanovolt"), 1e-3),
    **{str(power): 10.0 ** (power + 6) for power in (0, -3, -6, -9)},  # as MNE-LSL gives them
}


@dataclass(frozen=True)
class Channel:
    label: str = ""
    unit: str = ""


def read_channels(info: Any) -> list[Channel]:
    channels, node = [], info.desc().child("channels").child("channel")
    while not node.empty():
        channels.append(Channel(node.child_value("label"), node.child_value("unit")))
        node = node.next_sibling("channel")
    count = info.channel_count()
    return channels if len(channels) == count else [Channel()] * count


def choose_rows(channels: Sequence[Channel], wanted: Sequence[str], stream: str) -> list[int]:
    """By name. A stream that names no electrode, as in `EEG 1`, is taken in order."""
    labels = [channel.label for channel in channels]
    keys = set(map(channel_key, labels))
    if any(map(_SITE.fullmatch, keys)) or keys >= set(map(channel_key, wanted)):
        remedy = "Name some of those in [eeg] channels, or with `brainrover try --channels`."
        return find_channels(wanted, labels, stream, remedy)
    if len(wanted) > len(channels):
        raise InputError(
            f"[eeg] channels names {len(wanted)} electrodes, and {stream} has {len(channels)} "
            "channels. Name fewer."
        )
    return list(range(len(wanted)))


def uv_per_unit(channel: Channel, stream: str) -> float:
    key = re.sub(r"[\s_-](?=[a-z])", "", channel.unit.strip().casefold()).removesuffix("s")
    if key not in _UV_PER_UNIT:
        raise InputError(
            f"{stream} gives its samples in {channel.unit!r}, which is no unit of voltage. "
            "Set [eeg] scale_uv to the microvolts that one of them stands for."
        )
    return _UV_PER_UNIT[key]
