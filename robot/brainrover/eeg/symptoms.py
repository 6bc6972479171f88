"""What half a second of signal says about each electrode.

The limits are wide on purpose. They gate commands, and real people blink, fidget and sit near
power cables while their commands decode well.
"""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from brainrover.messages import Floats

WINDOW_S = 0.5
FLAT_UV = 0.25  # rms; a quiet scalp gives 1.5 or more, a board's own noise about 0.15
PINNED_SHARE = 0.3  # of samples at exactly the highest or lowest value; live signal has under 0.15
RAIL_UV = 900.0  # the narrowest input range among common boards is 1,000
SWING_UV = 1000.0  # rms without mains; the largest blinks give 400
MAINS_UV = 500.0  # rms; decoders filter out less than this
MUSCLE_UV = 120.0  # rms above 30 Hz: muscle, whatever is usual on this channel
MUSCLE_FLOOR_UV = 35.0  # and never muscle below this
MUSCLE_RISE = 4.0  # between the two, muscle at this many times the channel's usual level
_USUAL_WINDOWS = 80  # the memory of the usual level


class Problem(IntEnum):
    """A higher value hides the lower ones."""

    NONE = 0
    MUSCLE = 1
    IMPEDANCE = 2
    MAINS = 3
    LOSS = 4
    FLAT = 5
    RAILED = 6


class Examiner:
    """Judges successive windows of (channels, size), and learns each channel's muscle tone."""

    def __init__(self, channel_count: int, rate_hz: float) -> None:
        self.size = max(4, round(WINDOW_S * rate_hz))
        ramp = np.linspace(-1, 1, self.size)
        self._ramp = ramp / np.linalg.norm(ramp)
        self._taper = np.hanning(self.size + 1)[:-1]
        hz = np.fft.rfftfreq(self.size, 1 / rate_hz)

        def near(line_hz: float, width_hz: float) -> NDArray[np.bool_]:
            alias_hz = abs(line_hz - rate_hz * round(line_hz / rate_hz))
            return (abs(hz - alias_hz) < width_hz) & (alias_hz > 25)

        # Both frequencies, as a wrong setting or a travelling robot must not pass hum for muscle.
        hum_50, hum_60 = near(50, 5), near(60, 5)
        signal = ~(hum_50 | hum_60 | near(100, 3) | near(120, 3))
        bands = [hum_50, hum_60, signal & (hz >= 30) & (hz <= 95), signal]
        self._bands = np.transpose(bands) * 2 / (self.size * (self._taper @ self._taper))
        self._usual_uv = np.zeros(channel_count)
        self._learned = np.zeros(channel_count)
        self.hum_hz = 0  # of the latest hum that was over the limit

    def examine(self, uv: Floats) -> tuple[NDArray[np.int_], Floats]:
        """Each channel's Problem, and its rms without offset, drift and mains."""
        whole = np.isfinite(uv).all(axis=1)
        uv = np.where(np.expand_dims(whole, 1), uv, 0.0).clip(-1e9, 1e9)
        level = uv.mean(axis=1, keepdims=True)
        wave = uv - level
        wave -= (wave @ self._ramp)[:, None] * self._ramp
        power = np.abs(np.fft.rfft(wave * self._taper)) ** 2
        hum_50, hum_60, muscle, rms = np.sqrt(power @ self._bands).T
        hum = np.maximum(hum_50, hum_60)
        high, low = uv.max(axis=1, keepdims=True), uv.min(axis=1, keepdims=True)
        pinned = ((uv == high) | (uv == low)).mean(axis=1) >= PINNED_SHARE
        still = pinned | (np.hypot(rms, hum) < FLAT_UV)
        far = np.maximum(high, -low)[:, 0] >= RAIL_UV
        rise_uv = (MUSCLE_RISE * self._usual_uv).clip(MUSCLE_FLOOR_UV, MUSCLE_UV)

        problems = np.zeros(len(uv), dtype=np.int_)
        problems[muscle > np.where(self._learned >= 4, rise_uv, MUSCLE_UV)] = Problem.MUSCLE
        problems[hum > MAINS_UV] = Problem.MAINS
        problems[still] = Problem.FLAT
        problems[(still & far) | (rms > SWING_UV)] = Problem.RAILED
        problems[~whole] = Problem.LOSS
        if hum.max() > MAINS_UV:
            self.hum_hz = 50 if hum_50.max() > hum_60.max() else 60

        # Only clean windows teach, or a long clench would become the usual level.
        clean = problems == Problem.NONE
        self._learned = np.minimum(self._learned + clean, _USUAL_WINDOWS)
        self._usual_uv += clean * (muscle - self._usual_uv) / np.maximum(self._learned, 1)
        return problems, rms
