"""A clenched jaw: a burst of muscle signal on most electrodes at once. It needs no calibration."""

from math import inf

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Decision, Floats
from brainrover.core.recording import Recording
from brainrover.eeg.fourier import blind_basis, folded_hz

CLENCH = "clench"
MIN_RATE_HZ = 100.0  # below it, a recording holds too little of the muscles' band

_WINDOW_S = 0.2  # a new one every half of this
_BAND_HZ, _STEP_HZ = (30.0, 95.0), 5.0  # blinks and brain rhythms lie below it
_FLOOR_UV = 20.0  # rms; a relaxed scalp gives 2 to 10, and a clench at the crown over 100
_RISE = 4.0  # over the channel's usual level
_HOLDING = 0.75  # the share of those bars that keeps it going, since muscle signal flickers
_WINDOWS = 3  # in a row; a pop, a step or a short twitch reaches into two
_RELEASE_WINDOWS = 5  # of calm, before another clench can be reported
_FIRST_WINDOWS = 10  # before the usual level is trusted
_USUAL_WINDOWS = 100  # its memory
_TENSE_FOR_GOOD = 150  # after 15 s it is no clench, and the usual level starts afresh


class ClenchDetector:
    """Windows end at fixed sample indices, so chunks change nothing."""

    def __init__(self, channel_count: int, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        hz = np.arange(_BAND_HZ[0], max(min(_BAND_HZ[1], rate_hz / 2), _BAND_HZ[0]) + 1, _STEP_HZ)
        lines = [line for line in (50, 60, 100, 120) if folded_hz(line, rate_hz) > 15]
        basis = blind_basis(_WINDOW_S, rate_hz, hz, lines, [n for n in lines if n < 100])
        # So that white noise gives the rms that it has in the band, whatever was fitted out.
        scale = np.sqrt(len(hz) * _STEP_HZ / (rate_hz / 2)) / max(np.linalg.norm(basis), 1e-6)
        self._basis = basis * (scale if rate_hz >= MIN_RATE_HZ else 0.0)
        self._size = self._due = len(basis)
        self._held: list[Floats] = []
        self._count = self._learned = self._tense = self._lasted = 0
        self._calm = _RELEASE_WINDOWS
        self._clenched = False
        self._usual_uv = [0.0] * channel_count

    @property
    def due_t(self) -> float:
        """When the sample that could complete a clench is taken; inf while the jaw is calm."""
        return (self._due - 1) / self._rate_hz if self._tense and not self._clenched else inf

    def push(self, uv: Floats) -> list[tuple[float, bool]]:
        """The time of each window within a clench, and whether it is that clench's first."""
        self._held.append(uv.copy())
        self._count += uv.shape[1]
        if self._count < self._due:
            return []
        held = np.concatenate(self._held, axis=1)
        first, self._held = self._count - held.shape[1], [held[:, -self._size :]]
        found = []
        while self._due <= self._count:
            window = held[:, self._due - self._size - first : self._due - first].copy()
            with np.errstate(invalid="ignore", over="ignore"):
                levels_uv = np.sqrt(np.square(window @ self._basis).sum(axis=1)).tolist()
            was_clenched = self._clenched
            self._take(levels_uv)
            if self._clenched and self._tense:
                found.append(((self._due - 1) / self._rate_hz, not was_clenched))
            self._due += self._size // 2
        return found

    def _take(self, levels_uv: list[float]) -> None:
        pairs = list(zip(levels_uv, self._usual_uv, strict=True))
        share = _HOLDING if self._tense else 1.0
        risen = sum(level > share * max(_FLOOR_UV, _RISE * usual) for level, usual in pairs)
        self._lasted = self._lasted + 1 if self._clenched else 0
        if self._lasted == _TENSE_FOR_GOOD:
            self._learned = 0
        if 2 * risen > len(pairs) and self._learned >= _FIRST_WINDOWS:
            self._tense, self._calm = self._tense + 1, 0
            self._clenched |= self._tense >= _WINDOWS
            return
        self._tense, self._calm = 0, self._calm + 1
        self._clenched &= self._calm < _RELEASE_WINDOWS
        if sum(levels_uv) < inf and not self._clenched:
            self._learned = min(self._learned + 1, _USUAL_WINDOWS)
            settled = self._learned > _FIRST_WINDOWS
            # One wild window must not raise the level, or the next clench would be missed.
            self._usual_uv = [
                usual + (min(level, 2 * usual + 1 if settled else inf) - usual) / self._learned
                for level, usual in pairs
            ]


def find_clenches(recording: Recording) -> list[Decision]:
    """A decision for each clench, made when the robot would have made it."""
    if recording.rate_hz < MIN_RATE_HZ:
        raise InputError(
            f"A rate of {recording.rate_hz:g} Hz is too low to show a clench. "
            f"Check the sample rate, or record at {MIN_RATE_HZ:g} Hz or more."
        )
    found = ClenchDetector(len(recording.channels), recording.rate_hz).push(recording.uv)
    return [Decision(t, None, CLENCH) for t, first in found if first]
