"""Weighing a flash against a wearer who watches nothing, which a calibration never shows.

Each unwatched flash of a calibration is near a watched one. A broad response reaches into its epoch
and lowers its score, so an idle wearer's flashes lie higher, and could be taken for watching.
"""

from dataclasses import dataclass, replace

import numpy as np

from brainrover.core.messages import Floats
from brainrover.paradigms.p300.flashes import FlashModel
from brainrover.paradigms.p300.selection import ITEMS
from brainrover_host.training.p300.flashes import Mask

_OVERLAP_S = 0.62  # flashes farther apart than this hardly share a response
_SHORTEST_S = 0.05  # between flashes; markers that come faster are no display's
_HARMLESS = 0.2  # a selection's limits leave room for this much of a rise


@dataclass(frozen=True)
class Idling:
    """In log likelihood ratios of a watched flash against an unwatched one."""

    rise: float = 0.0  # from unwatched flashes to an idle wearer's
    gap: float = 1.0  # from unwatched flashes to watched ones

    def weigh(self, log_ratios: Floats) -> Floats:
        """The ratios against idling instead, taking all three to be normal with one spread."""
        gain, shift = self._line
        return gain * log_ratios + shift

    def adjust(self, model: FlashModel) -> FlashModel:
        """The model that gives those ratios."""
        gain, shift = self._line
        return replace(model, slope=gain * model.slope, offset=gain * model.offset + shift)

    @property
    def _line(self) -> tuple[float, float]:
        rise = self.rise if self.rise > _HARMLESS else 0.0
        gain = 1 - rise / self.gap
        return gain, -gain * rise / 2


def estimate_idling(log_ratios: Floats, watched: Mask, onsets_s: Floats) -> Idling:
    """From the intercept of a regression on which neighbours of an unwatched flash were watched."""
    known = np.isfinite(log_ratios)
    yes, no = log_ratios[known & watched], log_ratios[known & ~watched]
    interval_s = np.median(np.diff(onsets_s))
    if not (len(yes) and len(no) and yes.mean() > no.mean() and interval_s >= _SHORTEST_S):
        return Idling()
    reach = int(_OVERLAP_S / interval_s)
    near_s = onsets_s[known & ~watched, None] + interval_s * np.r_[-reach:0, 1 : reach + 1]
    before, after = (
        np.searchsorted(onsets_s[watched], near_s + side * interval_s / 2) for side in (-1, 1)
    )
    design = np.column_stack([np.ones(len(no)), after - before])
    rise = float(np.linalg.lstsq(design, no, rcond=None)[0][0] - no.mean())
    gap = float(yes.mean() - no.mean())
    # Idling scores no more than the mean of all flashes, since some of those hold a response.
    return Idling(min(max(rise, 0.0), gap / ITEMS), gap)
