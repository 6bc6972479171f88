"""Synthetic signal from electrodes that have come off. What a real one gives varies widely."""

from typing import Literal, get_args

import numpy as np

from brainrover.core.messages import Floats

Kind = Literal["white", "pink", "drift", "hum", "popping"]
KINDS: tuple[Kind, ...] = get_args(Kind)

_NOISE_UV = (2.0, 60.0)  # rms, drawn evenly in its logarithm
_HUM_UV, _STRONG_HUM_UV = (0.0, 200.0), (300.0, 3000.0)
_BOARD_UV = 2.0  # the noise of an open input, under whatever else there is
_POPS_PER_S, _POP_UV, _POP_S = 2.0, 150.0, 0.1
_LOWEST_HZ = 0.5


def loose_electrodes(
    kind: Kind, shape: tuple[int, int], rate_hz: float, rng: np.random.Generator
) -> Floats:
    """(channels, n) in µV. Each wire has its own noise, and they all pick up the same hum."""
    hz = np.fft.rfftfreq(shape[1], 1 / rate_hz)
    size_uv = np.exp(rng.uniform(*np.log(_NOISE_UV)))

    def filtered(signal: Floats, gain: Floats) -> Floats:
        return np.fft.irfft(np.fft.rfft(signal) * gain, shape[1])

    def coloured(slope: float) -> Floats:
        noise = filtered(rng.normal(size=shape), np.maximum(hz, _LOWEST_HZ) ** (-slope / 2))
        return np.asarray(size_uv * noise / noise.std())

    uv = rng.normal(0, _BOARD_UV, shape)
    if kind == "popping":
        pops = (rng.random(shape) < _POPS_PER_S / rate_hz) * rng.normal(0, _POP_UV, shape)
        uv += filtered(pops, _POP_S * rate_hz / (1 + 2j * np.pi * hz * _POP_S))
    elif kind != "hum":
        uv = {"white": coloured(0), "pink": coloured(1), "drift": uv + 5 * coloured(2)}[kind]
    hum_uv = rng.uniform(*(_STRONG_HUM_UV if kind == "hum" else _HUM_UV))
    hum_hz = rng.choice([50, 60]) + rng.uniform(-0.05, 0.05)
    return np.asarray(uv + hum_uv * np.sin(2 * np.pi * hum_hz * np.arange(shape[1]) / rate_hz))
