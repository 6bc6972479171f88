"""The labelled epochs of a set of recordings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from brainrover.core.errors import InputError
from brainrover.core.messages import FLASHES, Floats
from brainrover.core.recording import Recording
from brainrover.paradigms.p300.epochs import Epoching

Mask = NDArray[np.bool_]

MIN_FLASHES = 12  # of each class
FLAT_UV = 0.05
# A display's frames are 17 ms apart, so a flash's true onset is this uncertain anyway.
_SHIFTS_S = (0.0, -0.012, 0.012)
_BETWEEN_RUNS_S = 60.0
_RESPONSE_S = (0.2, 0.5)


@dataclass(frozen=True)
class Flashes:
    epoching: Epoching
    channels: tuple[str, ...]
    shifted: Floats  # (n, shifts, channels, points); the first shift is zero
    watched: Mask
    items: NDArray[np.str_]
    onsets_s: Floats  # rising, on one time line with the recordings laid end to end
    runs: NDArray[np.int64]  # the recording that each is from
    lost: int = 0  # flashes left out because their samples were missing

    @property
    def epochs(self) -> Floats:
        return self.shifted[:, 0]

    def where(self, keep: Mask) -> "Flashes":
        return replace(
            self,
            shifted=self.shifted[keep],
            watched=self.watched[keep],
            items=self.items[keep],
            onsets_s=self.onsets_s[keep],
            runs=self.runs[keep],
        )

    def patterns(self) -> dict[str, Floats]:
        """The response over the scalp, when it stands out most within the time that it is due."""
        epochs, watched, times_s = self.epochs, self.watched, self.epoching.times_s
        response = np.median(epochs[watched], axis=0) - np.median(epochs[~watched], axis=0)
        due = (times_s >= _RESPONSE_S[0]) & (times_s <= _RESPONSE_S[1])
        peak = np.argmax((response**2).sum(axis=0) * due)
        return {f"response at {1000 * times_s[peak]:.0f} ms, µV": response[:, peak]}


def run_starts_s(recordings: Sequence[Recording]) -> list[float]:
    """Where each recording starts on the time line of `Flashes.onsets_s`."""
    lengths_s = [recording.duration_s + _BETWEEN_RUNS_S for recording in recordings]
    return [sum(lengths_s[:run]) for run in range(len(recordings))]


def collect_flashes(
    recordings: Sequence[Recording], epoching: Epoching, mains_hz: float
) -> Flashes:
    rows, marked = [], 0
    for run, (recording, start_s) in enumerate(
        zip(recordings, run_starts_s(recordings), strict=True)
    ):
        filtered = epoching.filter(recording.rate_hz, mains_hz)(recording.uv)
        for marker in recording.markers:
            if marker.kind in FLASHES:
                marked += 1
                cuts = [
                    _cut(filtered, epoching, marker.t + s, recording.rate_hz) for s in _SHIFTS_S
                ]
                if np.isfinite(cuts).all():
                    rows.append(
                        (cuts, marker.kind == "target", marker.item, start_s + marker.t, run)
                    )
    _check_counts([row[1] for row in rows], marked, recordings)
    shifted, watched, items, onsets_s, runs = map(np.array, zip(*rows, strict=True))
    if np.median(np.abs(shifted[:, 0]), axis=(0, 2)).max() < FLAT_UV:
        raise InputError(
            "Every channel is flat. Check the electrodes, and that the file is in microvolts."
        )
    channels = recordings[0].channels
    return Flashes(epoching, channels, shifted, watched, items, onsets_s, runs, marked - len(rows))


def _cut(filtered: Floats, epoching: Epoching, onset_t: float, rate_hz: float) -> Floats:
    samples = epoching.samples(onset_t, rate_hz)
    window = filtered[:, max(0, samples.start) : max(0, samples.stop)]
    if window.shape[1] < len(samples) or not np.isfinite(window).all():
        return np.full((len(filtered), epoching.points), np.nan)
    return epoching.cut(window, onset_t, rate_hz)


def _check_counts(watched: list[bool], marked: int, recordings: Sequence[Recording]) -> None:
    if not marked:
        kinds = sorted({marker.kind for recording in recordings for marker in recording.markers})
        raise InputError(
            "No flash is marked `target` or `nontarget`; the markers are: "
            f"{', '.join(kinds[:12]) or 'none'}. Use a calibration recording, or name its "
            "markers, as in --events 2=target,1=nontarget."
        )
    targets = sum(watched)
    if min(targets, len(watched) - targets) < MIN_FLASHES:
        raise InputError(
            f"Training needs {MIN_FLASHES} `target` and {MIN_FLASHES} `nontarget` flashes with no "
            f"samples lost, and there are {targets} and {len(watched) - targets}, of {marked} "
            "marked. Record a longer calibration."
        )
