"""What a wearer's calibration looked like, kept in their model."""

from dataclasses import dataclass
from math import inf

BANDS_HZ = ((4, 6), (8, 12), (14, 22), (24, 36))
_MAX_LEVEL = 100.0

Table = tuple[tuple[float, ...], ...]  # a row for each of the model's channels


@dataclass(frozen=True, slots=True)
class HeadProfile:
    """A level is the natural logarithm of µV² per hertz, with a column for each of BANDS_HZ."""

    low: Table  # the level that a fifth of the calibration lay under
    high: Table  # and that a fifth lay over
    sharing: Table  # with each other channel, from -1 to 1
    hum_uv: float  # rms, on the worst channel

    def fits(self, channel_count: int) -> bool:
        """Whether it is whole, and made of possible numbers."""
        widths = [[len(row) for row in table] for table in (self.low, self.high, self.sharing)]
        bands = [len(BANDS_HZ)] * channel_count
        values = [value for row in (*self.low, *self.high, *self.sharing) for value in row]
        sane = all(abs(value) < _MAX_LEVEL for value in values) and 0 <= self.hum_uv < inf
        return sane and widths == [bands, bands, [channel_count] * channel_count]
