"""The part of synthetic EEG that no mental state changes: background, rhythms, blinks and mains."""

from collections.abc import Sequence

import numpy as np

from brainrover.core.messages import Floats
from brainrover.decoding.filters import CausalFilter
from brainrover.decoding.iir import bandpass
from brainrover.sim.scalp import background_mixing
from brainrover.sim.traits import Traits

# Each rhythm's place and spread: alpha, then mu of the right hand, the left hand and the feet.
SOURCES = (("Oz", 0.45), ("C3", 0.28), ("C4", 0.28), ("Cz", 0.25))
_BLOCK_S = 10.0


class Blocks:
    """All that does not depend on the state, made seconds at a time because that is far cheaper.

    A block's rows are the channels' background, then each rhythm at unit size, then the blinks.
    """

    def __init__(
        self, channels: Sequence[str], rate_hz: float, traits: Traits, rng: np.random.Generator
    ) -> None:
        self.size = round(_BLOCK_S * rate_hz)
        self._rate_hz, self._traits, self._rng = rate_hz, traits, rng
        self._mixing = traits.background_uv * background_mixing(channels)
        self._mains = traits.mains_uv * rng.uniform(0.5, 1.5, (len(channels), 1))
        self._made = 0
        # Poles and zeros that alternate, evenly spaced in log frequency, give a 1/f spectrum.
        poles_hz = 0.5 * 4.0 ** np.arange(4)
        zeros, poles = (np.exp(-2 * np.pi * hz / rate_hz) for hz in (2 * poles_hz, poles_hz))
        zeros[-1] = 0.0
        pink = [[1, -zero, 0, 1, -pole, 0] for zero, pole in zip(zeros, poles, strict=True)]
        self._pink = _Noise(np.array(pink), len(channels), rng)
        self._alpha = _Noise(self._band(traits.alpha_hz, 1.0), len(SOURCES), rng)
        self._beta = _Noise(self._band(2.1 * traits.alpha_hz, 3.0), len(SOURCES), rng)

    def next(self) -> Floats:
        t = (self._made + np.arange(self.size)) / self._rate_hz
        self._made += self.size
        background = self._mixing @ self._pink.next(self.size)
        background += self._mains * np.sin(2 * np.pi * self._traits.mains_hz * t)
        beta_share = np.array([0.1, 0.5, 0.5, 0.5])[:, None]
        rhythms = self._alpha.next(self.size) + beta_share * self._beta.next(self.size)
        blinks = np.zeros(self.size)
        for _ in range(self._rng.poisson(self._traits.blinks_per_min * _BLOCK_S / 60)):
            centre_t = self._rng.uniform(t[0] + 0.3, t[-1] - 0.3)
            blinks += self._rng.uniform(80, 160) * bump(t, centre_t, 0.07)
        return np.vstack([background, rhythms, blinks])

    def _band(self, centre_hz: float, half_width_hz: float) -> Floats:
        return bandpass(centre_hz - half_width_hz, centre_hz + half_width_hz, self._rate_hz, 2)


class _Noise:
    """Filtered Gaussian noise of unit variance."""

    def __init__(self, sos: Floats, rows: int, rng: np.random.Generator) -> None:
        self._filter, self._rows, self._rng = CausalFilter(sos), rows, rng
        self._scale = 1 / np.linalg.norm(CausalFilter(sos)(np.eye(1, 4097, 1)))  # of an impulse
        self._filter(np.zeros((rows, 1)))
        self.next(1024)  # so that it does not start from silence

    def next(self, count: int) -> Floats:
        return self._scale * self._filter(self._rng.standard_normal((self._rows, count)))


def bump(t: Floats, centre_t: float, width_s: float) -> Floats:
    return np.exp(-0.5 * ((t - centre_t) / width_s) ** 2)
