"""Kingsbury's dual-tree complex wavelet transform, with periodic edges.

The `dtcwt` package needs numpy 1, so the forward transform is written out here.
"""

import numpy as np
import pywt
from numpy.typing import NDArray
from scipy import ndimage

from brainrover.core.messages import Floats

# Kingsbury's published filters: the near-symmetric (5, 7) pair, and the 10-tap q-shift low-pass.
_FIRST_LOW = np.array([-1, 5, 12, 5, -1]) / 20
_FIRST_HIGH = np.array([3, -15, -73, 170, -73, -15, 3]) / 280
_QSHIFT = np.array([
    0.0511304052838317, -0.0139753702468888, -0.109836051665971, 0.263839561058938,
    0.766628467793037, 0.563655710127052, 0.000873622695217097, -0.100231219507476,
    -0.00168968127252815, -0.00618188189211644,
])  # fmt: skip
_TREES = [
    pywt.Wavelet("q-shift", pywt.orthogonal_filter_bank(low)) for low in (_QSHIFT, _QSHIFT[::-1])
]


def dual_tree_details(signals: Floats, levels: int) -> list[NDArray[np.complex128]]:
    """Each level's complex details along the last axis, the finest first."""
    signals = signals[..., signals.shape[-1] % 2**levels :]
    low, high = (ndimage.convolve1d(signals, h, mode="wrap") for h in (_FIRST_LOW, _FIRST_HIGH))
    details = [high[..., 0::2] + 1j * high[..., 1::2]]
    real, imaginary = low[..., 0::2], low[..., 1::2]
    for _ in range(levels - 1):
        real, real_detail = pywt.dwt(real, _TREES[0], "periodization")
        imaginary, imaginary_detail = pywt.dwt(imaginary, _TREES[1], "periodization")
        details.append(real_detail + 1j * imaginary_detail)
    return details
