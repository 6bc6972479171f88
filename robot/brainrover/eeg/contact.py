"""Is this a head? Tells EEG from the noise of an electrode that has come off.

Electrodes on one scalp share much of their signal at every frequency, and a head has rhythms. A
loose wire has neither, whatever the colour of its noise. Some real electrodes share little, so one
that has been seen on a head is called off only when it also differs from its usual self. What is
usual starts from the wearer's calibration, and follows the electrode while it is on.
"""

from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from brainrover.core.head import BANDS_HZ, HeadProfile
from brainrover.core.messages import Floats
from brainrover.eeg.looks import ALPHA, BETA, HIGH, SPAN, THETA, Look

Flags = NDArray[np.bool_]

# Over one span, unrelated noises share 0 ± 0.09, and neighbours on a scalp 0.5 to 0.9.
_UNSHARED, _SHARED, _SHARING_SPREAD = 0.2, 0.4, 0.09
_FAINT, _FADED = 0.14, 0.08  # over 15 s: a dry electrode that barely touches has more; noise less
_SURE = 3.7  # in spreads: sharing that noise does not reach by chance
_LATEST, _KEPT = 3, 0.45  # over the last second, it keeps under this share of its usual sharing
_RETURNED = 0.45  # and sharing over that second which shows that it is back on
_IDENTICAL = 0.975  # as when the ear clip is off, and its noise drowns every channel alike
_RHYTHM = 1.8  # alpha over its neighbouring bands, in log power; noise gives 0 ± 0.4
_WHITE, _SLOPING = 0.6, 1.5  # the fall from the low bands to the highest; white noise has 0 ± 0.35
# Of one level, in log power. Fidgeting adds power, but nothing takes a head's own away.
_RISE_SPREAD, _DROP_SPREAD = 1.0, 0.55
_STRANGE, _ORDINARY = 4.0, 2.0  # distances from the usual, in spreads: to go off, and to come back
_BLAME = 0.7  # in spreads
_MEMORY, _CALIBRATION_WORTH = 60, 16  # in looks, of which there are four a second
# Under strong hum, the EEG of open eyes can be as bare as noise. It has 30 s to show a rhythm.
_HUMMING_GRACE = 120
_STEADY = [THETA, BETA, HIGH]  # alpha comes and goes


class _Mean:
    """Of each cell: a plain mean at first, and then one that forgets."""

    def __init__(self, *shape: int) -> None:
        self.value, self.count = np.zeros(shape), np.zeros(shape)

    def add(self, values: Floats, where: Flags) -> None:
        self.count = np.minimum(self.count + where, _MEMORY)
        self.value += where * (values - self.value) / np.maximum(self.count, 1)

    def or_else(self, values: Floats, where: Flags) -> Floats:
        """The mean in place of these values, as far as it is known."""
        return np.where(where & (self.count > 0), self.value, values)


class Contact:
    """`off` holds the verdict on each channel. `rows` are the channels of the profile."""

    def __init__(self, count: int, profile: HeadProfile | None, rows: Sequence[int]) -> None:
        self.off = np.zeros(count, bool)
        self.loosening = np.zeros(count, bool)  # an earlier and less sure sign of the same
        self._proven = np.zeros(count, bool)  # it has been seen on a head
        self._sociable = np.zeros(count, bool)  # it has shared well, for long
        self._looks: deque[Look] = deque(maxlen=SPAN)
        self._seen = 0
        self._levels, self._sharing = _Mean(count, len(BANDS_HZ)), _Mean(count, count)  # the usual
        self._trial = _Mean(count, count)  # each row's sharing while it is off, or not yet proven
        self._others = ~np.eye(count, dtype=bool)
        if profile:
            picked, pairs = list(rows), np.ix_(rows, rows)
            self._proven[picked] = True
            self._levels.value[picked] = np.mean([profile.low, profile.high], axis=0)
            self._sharing.value[pairs] = profile.sharing
            self._levels.count[picked] = self._sharing.count[pairs] = _CALIBRATION_WORTH

    def add(self, look: Look, dead: Flags, tense: Flags, humming: bool) -> None:
        """A dead channel (flat or railed) says nothing, and a tense one nothing of its levels."""
        if (spoilt := dead | tense).any():
            levels = self._levels.or_else(look.levels, spoilt[:, None])
            look = Look(levels, self._sharing.or_else(look.sharing, dead[:, None] | dead))
        self._looks.append(look)
        self._seen += 1
        if len(self._looks) < SPAN:
            return
        levels, sharing = (sum(part[1:], part[0]) / SPAN for part in zip(*self._looks, strict=True))
        shared = np.abs(sharing).max(axis=1)
        if shared.min() > _SHARED and shared.max() < _IDENTICAL and not self.off.any():
            self._proven[:] = True  # the common case, kept quick
        else:
            self._judge(levels, sharing, dead, tense, humming and self._seen < _HUMMING_GRACE)
        self.loosening = self._loosening()
        on, vouched_for = ~(self.off | dead), self._looks[0]
        self._levels.add(vouched_for.levels, on[:, None])
        self._sharing.add(vouched_for.sharing, on[:, None] & on)

    def _judge(
        self, levels: Floats, sharing: Floats, dead: Flags, tense: Flags, patient: bool
    ) -> None:
        rhythmic = levels[:, ALPHA] - (levels[:, THETA] + levels[:, BETA]) / 2 > _RHYTHM
        fall = levels[:, : ALPHA + 1].max(axis=1) - levels[:, HIGH]
        distinct = (np.abs(sharing) < _IDENTICAL) | tense[:, None]
        shared = np.abs(sharing * distinct).max(axis=1)
        identical = (distinct.sum(axis=1) == 1) & (len(shared) > 1)
        returned = np.abs(self._latest() * distinct).max(axis=1) > _RETURNED
        change = ((levels - self._levels.value) * (self._levels.count > 0))[:, _STEADY]
        changed = np.linalg.norm(change / np.where(change > 0, _RISE_SPREAD, _DROP_SPREAD), axis=1)
        usually = np.abs(self._sharing.value).max(axis=1)
        self._sociable |= (usually > _SHARED) & (self._sharing.count.max(1) >= _CALIBRATION_WORTH)
        changed *= self._sociable | (not patient)
        on_trial = (self.off | ~self._proven)[:, None]
        self._trial.count *= on_trial
        for look in self._looks if self._seen == SPAN else [self._looks[-1]]:
            self._trial.add(look.sharing * distinct, on_trial)
        # Two electrodes part when either comes off. If one has changed more, it alone is named.
        for row in np.argsort(-changed):
            partners = self._others[row] & ~dead
            if dead[row]:
                continue
            if rhythmic[row] or shared[row] > _SHARED or self._acquitted(row, changed[row]):
                self._proven[row], self.off[row] = True, False
                self._sociable[row] &= usually[row] >= _FADED
                continue
            if self._proven[row]:
                partners &= ~(self.off & (changed > changed[row] + _BLAME))
                distance = np.hypot(self._sharing_lost(row, sharing[row], partners), changed[row])
                faded = self._sociable[row] and usually[row] < _FADED and partners.any()
                suspect, cleared = distance > _STRANGE or faded, distance < _ORDINARY and not faded
            else:  # with no EEG beside it to compare with, only white noise can be told from a head
                alone = not (identical[row] or (partners & (fall > _WHITE)).any())
                apart = not alone and np.abs(self._trial.value[row]).max() < _FAINT
                suspect = not patient and (fall[row] < _WHITE or apart)
                cleared = alone and fall[row] > _SLOPING
            off = not cleared if self.off[row] else suspect and shared[row] < _UNSHARED
            self.off[row] = off and not returned[row]

    def _acquitted(self, row: int, changed: float) -> bool:
        """An electrode on trial proves to share a little. That becomes its usual."""
        sharing, count = self._trial.value[row], self._trial.count[row, 0]
        if count < SPAN or changed > _STRANGE:
            return False
        if np.abs(sharing).max() < max(_FAINT, _SURE * _SHARING_SPREAD * (SPAN / count) ** 0.5):
            return False
        known = ~self.off | (np.abs(sharing) >= _FAINT)  # not what it shares with a loose one
        self._sharing.value[row, known] = self._sharing.value[known, row] = sharing[known]
        self._sharing.count[row, known] = self._sharing.count[known, row] = count
        return True

    def _sharing_lost(self, row: int, sharing: Floats, partners: Flags) -> float:
        """How far what it shares is from the usual, in spreads."""
        usual = self._sharing.value[row] * partners
        kept = sharing @ usual / (usual @ usual) if usual.any() else 1.0
        return float(abs(1 - kept) * np.abs(usual).max() / _SHARING_SPREAD)

    def _latest(self) -> Floats:
        return np.asarray(sum(self._looks[-n].sharing for n in range(1, _LATEST + 1)) / _LATEST)

    def _loosening(self) -> Flags:
        latest, usual = self._latest(), self._sharing.value
        squares = np.square(usual)
        lost = (latest * usual).sum(axis=1) < _KEPT * squares.sum(axis=1)
        return np.asarray(lost & (squares.max(axis=1) > _SHARED**2))
