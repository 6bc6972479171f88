"""Whether a recording's numbers can be the microvolts that they are taken for."""

import logging
from dataclasses import replace

import numpy as np

from brainrover.core.messages import Floats
from brainrover.core.recording import Recording

# Bounds on a channel's standard deviation within a second. EEG's is 2 to 200 µV.
_AS_VOLTS_UV = 2e-3
_LEAST_UV = 0.2
_MOST_UV = 2e5  # beyond the whole range of a Cyton
_MOST_OFFSET_UV = 1e6
_SECONDS = 8  # looked at, spread over the recording
_log = logging.getLogger(__name__)


def with_unit_checked(recording: Recording, stated_uv: float | None) -> Recording:
    """Corrected if only one unit is possible, and otherwise with the doubt noted. Both warn."""
    seconds = _some_seconds(recording).clip(-1e100, 1e100)  # a damaged header can give any size
    spreads = seconds.std(axis=2)
    live = spreads > 1e-9 * np.abs(seconds[:, :, 0])
    if not live.any():
        return recording
    spread_uv, seconds = float(np.median(spreads[live])), seconds[live]
    if stated_uv == 1e6 and spread_uv > _MOST_UV:
        return _corrected(recording, 1e-6, "look like µV that were saved as volts", "uV")
    if stated_uv is None and _LEAST_UV / 1e6 < spread_uv < _AS_VOLTS_UV:
        return _corrected(recording, 1e6, "look like volts", "V")
    offset_uv, whole = np.median(np.abs(seconds[:, 0])), not np.any(seconds % 1)
    if spread_uv < _LEAST_UV and stated_uv is None:
        doubt = "are too small for µV. If they are millivolts, give --unit mV; or else give --scale"
    elif spread_uv < _AS_VOLTS_UV:
        doubt = "are too small for EEG, so its unit is wrong. If they are volts, give --unit V"
    elif stated_uv is None and whole:
        doubt = (
            "are whole numbers, so they may be raw counts. Give the µV of one count with --scale, "
            "or --unit uV if they are µV"
        )
    elif stated_uv == 1e3 and spread_uv > _MOST_UV / 100:
        doubt = "are too large for millivolts. If they are µV, give --unit uV"
    elif spread_uv > _MOST_UV or (offset_uv > _MOST_OFFSET_UV and (whole or stated_uv is None)):
        doubt = "are too large for EEG. If they are raw counts, give the µV of one with --scale"
    else:
        return recording
    _log.warning("%s: its values %s.", recording.name, doubt)
    return replace(recording, unit_doubt=f"The file's values {doubt}.")


def _corrected(recording: Recording, factor: float, finding: str, unit: str) -> Recording:
    _log.warning(
        "%s: its values %s, and are read as with --unit %s. --unit or --scale overrides this.",
        *(recording.name, finding, unit),
    )
    return replace(recording, uv=recording.uv * factor)


def _some_seconds(recording: Recording) -> Floats:
    """(seconds, channels, samples), of rows with no value missing."""
    total = recording.uv.shape[1]
    length = min(total, round(recording.rate_hz), 1000)
    starts = np.unique(np.linspace(0, total - length, _SECONDS).astype(int))
    some = recording.uv[:, (starts[:, None] + np.arange(length)).ravel()]
    some = some[:, np.isfinite(some).all(axis=0)]
    length = max(1, min(length, some.shape[1]))
    whole = some[:, : some.shape[1] // length * length]
    return whole.reshape(len(some), whole.shape[1] // length, length).swapaxes(0, 1)
