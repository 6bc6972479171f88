"""A recording held in memory, whatever file or board it came from."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats, Marker

_MOVE_ELECTRODES = "To use this model, move the electrodes and say so in the console's Set-up."
_LABELLING = re.compile(r"^eeg[ .:_-]+(?=[a-z])|^eeg +|-ref$")


@dataclass(frozen=True)
class Recording:
    name: str  # for messages
    uv: Floats  # (channels, n); NaN over long gaps
    channels: tuple[str, ...]
    rate_hz: float
    markers: tuple[Marker, ...] = ()  # in time order
    lost_samples: int = 0  # how many of the n were filled in, by bridging or with NaN
    mains_hz: float | None = None  # where it was recorded, if that is known
    unit_doubt: str = ""  # why `uv` may not be microvolts, and what would settle it

    @property
    def duration_s(self) -> float:
        return self.uv.shape[1] / self.rate_hz

    def pick(self, channels: Sequence[str]) -> "Recording":
        """Only these channels, in this order and under these names."""
        remedy = "Use channels that it has, or correct its channel names."
        rows = find_channels(channels, self.channels, self.name, remedy)
        return replace(self, uv=self.uv[rows], channels=tuple(channels))

    def relabel(self, names: Mapping[str, str]) -> "Recording":
        """Rename markers, and drop those that `names` does not mention."""
        kept = (replace(m, label=names[m.label]) for m in self.markers if m.label in names)
        return replace(self, markers=tuple(kept))


def channel_key(name: str) -> str:
    """A name without the case and padding that files add: `C3..`, `EEG:c3`, `C3-REF`."""
    return _LABELLING.sub("", name.strip(" .\t\0").casefold())


def find_channels(
    wanted: Sequence[str], present: Sequence[str], where: str, remedy: str = _MOVE_ELECTRODES
) -> list[int]:
    """The row of each wanted channel. `where` names the file or board for the error."""
    keys = [channel_key(name) for name in present]
    missing = [name for name in wanted if channel_key(name) not in keys]
    if missing:
        raise InputError(
            f"{where} has no channel {', '.join(missing)}; it has {', '.join(present)}. {remedy}"
        )
    return [keys.index(channel_key(name)) for name in wanted]
