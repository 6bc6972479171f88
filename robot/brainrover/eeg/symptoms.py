"""What half a second of signal says about each electrode.

The limits are wide on purpose. They gate commands, and real people blink, fidget and sit near
power cables while their commands decode well.
"""

from collections import deque
from enum import IntEnum
from math import hypot, isfinite

import numpy as np
from numpy.typing import NDArray

from brainrover.core.messages import Floats
from brainrover.eeg.fourier import folded_hz

WINDOW_S = 0.5
FLAT_UV = 0.25  # rms; a quiet scalp gives 1.5 or more, a board's own noise about 0.15
PINNED_SHARE = 0.3  # of samples at exactly the highest or lowest value; live signal has under 0.15
RAIL_UV = 900.0  # the narrowest input range among common boards is 1,000
SWING_UV = 1000.0  # rms without mains; the largest blinks give 400
MAINS_UV = 500.0  # rms; every decoder filters out less than this
FITTED_MAINS_UV = 10_000.0  # and one that fits the hum out of each window, less than this
HUM_LEAP = 8.0  # hum that has just grown this many times over means that a contact has changed
_LEAP_WINDOWS = 20  # and counts for this long, by when a loose electrode has shown itself
MUSCLE_UV = 120.0  # rms above 30 Hz: muscle, whatever is usual on this channel
MUSCLE_FLOOR_UV = 35.0  # and never muscle below this
MUSCLE_RISE = 4.0  # between the two, muscle at this many times the channel's usual level
_FIRST_WINDOWS = 4  # before the usual level is trusted
_USUAL_WINDOWS = 80  # the memory of the usual level


class Problem(IntEnum):
    """A higher value hides the lower ones."""

    NONE = 0
    MUSCLE = 1
    IMPEDANCE = 2
    MAINS = 3
    OFF = 4  # which takes longer to tell: see `contact`
    LOSS = 5
    FLAT = 6
    RAILED = 7


ADVICE = {
    Problem.NONE: "",
    Problem.RAILED: "The input is overloaded. Press the electrode on, and check both ear clips.",
    Problem.FLAT: "There is no signal. Check the electrode's lead and the board's input switch.",
    Problem.OFF: "This is noise, not EEG. Press the electrode back on, and check both ear clips.",
    Problem.LOSS: "Samples are being lost. Bring the board nearer, and check its battery.",
    Problem.MAINS: "Mains hum is strong. Add gel, check the ear clips, and move away from cables.",
    Problem.IMPEDANCE: "Contact is poor. Part the hair, add gel and press the electrode on.",
    Problem.MUSCLE: "Muscles are drowning the signal. Relax your jaw, neck and forehead.",
}


class Examiner:
    """Judges successive windows of (channels, size), and learns each channel's muscle tone."""

    def __init__(self, channel_count: int, rate_hz: float, hum_limit_uv: float) -> None:
        self._hum_limit_uv = hum_limit_uv
        self.size = max(4, round(WINDOW_S * rate_hz))
        ramp = np.linspace(-1, 1, self.size)
        self._trends = np.array([np.full(self.size, self.size**-0.5), ramp / np.linalg.norm(ramp)])
        self._taper = np.hanning(self.size + 1)[:-1]
        hz = np.fft.rfftfreq(self.size, 1 / rate_hz)

        def near(line_hz: float, width_hz: float) -> NDArray[np.bool_]:
            alias_hz = folded_hz(line_hz, rate_hz)
            return (abs(hz - alias_hz) < width_hz) & (alias_hz > 25)

        # Both frequencies, as a wrong setting or a travelling robot must not pass hum for muscle.
        hum_50, hum_60 = near(50, 5), near(60, 5)
        signal = ~(hum_50 | hum_60 | near(100, 3) | near(120, 3))
        bands = [hum_50, hum_60, signal & (hz >= 30) & (hz <= 95), (hz > 1) & (hz < 5), signal]
        self._bands = np.transpose(bands) * 2 / (self.size * (self._taper @ self._taper))
        self._usual_uv = [0.0] * channel_count
        self._learned = [0] * channel_count
        self._hums_uv = [deque[float](maxlen=_LEAP_WINDOWS) for _ in range(channel_count)]
        self.hum_hz = 0  # of the latest strong hum
        self.hum_uv = [0.0] * channel_count  # in the latest intact window
        self.slow_uv = [0.0] * channel_count

    def examine(self, uv: Floats) -> tuple[tuple[Problem, ...], tuple[float, ...]]:
        """Each channel's Problem, and its rms without offset, drift and mains."""
        with np.errstate(invalid="ignore", over="ignore"):  # a channel with a hole comes out NaN
            spectrum = np.fft.rfft((uv - uv @ self._trends.T @ self._trends) * self._taper)
            levels = np.sqrt(np.abs(spectrum) ** 2 @ self._bands).tolist()
        # Plain Python from here: on a few channels, numpy's cost for each call is most of the time.
        problems = tuple(map(self._judge, range(len(uv)), uv.tolist(), levels))
        return problems, tuple(rms if isfinite(rms) else 0.0 for *_, rms in levels)

    def _judge(self, row: int, uv: list[float], levels: list[float]) -> Problem:
        hum_50, hum_60, muscle, slow, rms = levels
        if not isfinite(rms):
            return Problem.LOSS
        hum, high, low = max(hum_50, hum_60), max(uv), min(uv)
        self.hum_uv[row], self.slow_uv[row] = hum, slow
        self._hums_uv[row].append(hum)
        if uv.count(high) + uv.count(low) >= PINNED_SHARE * len(uv) or hypot(rms, hum) < FLAT_UV:
            return Problem.RAILED if max(high, -low) >= RAIL_UV else Problem.FLAT
        if rms > SWING_UV:
            return Problem.RAILED
        if hum > MAINS_UV:
            self.hum_hz = 50 if hum_50 > hum_60 else 60
        if hum > min(self._hum_limit_uv, max(MAINS_UV, HUM_LEAP * min(self._hums_uv[row]))):
            return Problem.MAINS
        risen = muscle > max(MUSCLE_RISE * self._usual_uv[row], MUSCLE_FLOOR_UV)
        if muscle > MUSCLE_UV or (risen and self._learned[row] >= _FIRST_WINDOWS):
            return Problem.MUSCLE
        # Only clean windows teach, or a long clench would become the usual level.
        self._learned[row] = min(self._learned[row] + 1, _USUAL_WINDOWS)
        self._usual_uv[row] += (muscle - self._usual_uv[row]) / self._learned[row]
        return Problem.NONE
