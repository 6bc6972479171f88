"""Signal quality per channel, in words that a wearer can act on. It gates commands."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from brainrover.core.head import HeadProfile
from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.eeg.blinks import BLINK, BlinkWatch
from brainrover.eeg.clench import CLENCH
from brainrover.eeg.contact import Contact
from brainrover.eeg.looks import Looker
from brainrover.eeg.profile import Familiarity
from brainrover.eeg.symptoms import ADVICE, FITTED_MAINS_UV, MAINS_UV, Examiner, Problem

LOSS_SHARE = 0.05  # of samples bridged over the last _LOSS_S; it clears at half this
IMPEDANCE_KOHM = 50.0
_HUM_OVER_CALIBRATION = 3.0  # a model's verdict was earned under the hum of its calibration
_LOSS_S = 2.0
_HISTORY_S = 30.0
_REPORT_S = 1.0
_CLENCH_BLOCKS = 4  # a shorter twitch does not spoil a long window
_RECORDING_SHARE = 0.2  # of a whole recording that must be poor for its channel to be called so


@dataclass(frozen=True, slots=True)
class ChannelQuality:
    channel: str
    good: bool
    problem: str  # "" when good; railed, flat, loss, off, mains, impedance, muscle or waiting
    advice: str  # a good channel has some too, if its hum is strong
    rms_uv: float  # without offset, drift and mains


@dataclass(frozen=True, slots=True)
class _Block:
    end: int  # how many samples had come when it was complete
    problems: tuple[Problem, ...]
    rms_uv: tuple[float, ...]
    hum_uv: tuple[float, ...]
    loosening: tuple[bool, ...]
    blinking: bool


@dataclass(frozen=True, slots=True)
class Expectation:
    """What the model in use says about its signal. The default is for no model at all."""

    rows: Sequence[int] = ()  # the channels that it reads
    profile: HeadProfile | None = None
    hum_limit_uv: float = FITTED_MAINS_UV  # rms that its decoder copes with
    signals: Sequence[str] = ()  # the artefacts that are its paradigm's signal


GENERAL = Expectation()


class QualityMonitor:
    """Judges the last half second, every quarter second, at fixed sample indices."""

    def __init__(
        self,
        channels: Sequence[str],
        rate_hz: float,
        mains_hz: float,
        history_s: float = _HISTORY_S,
        expected: Expectation = GENERAL,
    ) -> None:
        self._channels = tuple(channels)
        self._rate_hz = rate_hz
        self._mains_hz = mains_hz
        profile, self._signals = expected.profile, expected.signals
        self._rows = expected.rows or range(len(channels))
        self._blinks = BlinkWatch()
        calibrated_uv = _HUM_OVER_CALIBRATION * profile.hum_uv if profile else 0.0
        self._examiner = Examiner(len(channels), rate_hz, max(expected.hum_limit_uv, calibrated_uv))
        self._looker = Looker(len(channels), rate_hz)
        self._contact = Contact(len(channels), profile, expected.rows)
        self._familiarity = Familiarity(profile, expected.rows) if profile else None
        self._hop = self._examiner.size // 2
        self._window = np.empty((len(channels), self._examiner.size))
        self._filled = 0
        self._count = 0
        self._lossy = False
        self._bridged = 0.0  # since the last block
        self._bridged_by_block: deque[float] = deque(maxlen=round(_LOSS_S * rate_hz / self._hop))
        self._blocks: deque[_Block] = deque(maxlen=int(history_s * rate_hz / self._hop) + 1)

    @property
    def unfamiliar(self) -> bool:
        """It is a head, but unlike the one in the model's calibration."""
        return bool(self._familiarity and self._familiarity.unfamiliar)

    @property
    def doubtful(self) -> bool:
        """It may be another head than the calibration's, or the same one on another day."""
        return bool(self._familiarity and self._familiarity.doubtful)

    def push(self, uv: Floats, lost: int = 0) -> None:
        """Take the next (channels, n). `lost` of them never arrived, bridged or not."""
        total = uv.shape[1]
        # NaN speaks for itself. Where in the chunk the bridged ones were is not known.
        bridged_share = max(0, lost - int(np.isnan(uv[0]).sum())) / total if lost and total else 0
        taken = 0
        while taken < total:
            size = min(total - taken, self._examiner.size - self._filled)
            self._window[:, self._filled : self._filled + size] = uv[:, taken : taken + size]
            taken += size
            self._filled += size
            self._count += size
            self._bridged += bridged_share * size
            if self._filled == self._examiner.size:
                self._close_block()

    def trouble(self, rows: Sequence[int], since_t: float, until_t: float) -> str:
        """Why a command from this stretch of these channels is not to be trusted; "" if it is."""
        problems = _verdict(self._between(since_t, until_t), len(self._channels))
        worst = max((problems[row] for row in rows), default=Problem.NONE)
        if not worst:
            return ""
        names = ", ".join(self._channels[row] for row in rows if problems[row] == worst)
        return f"Poor signal on {names} ({worst.name.lower()}). {self._advice(worst)}"

    def doubt(self, rows: Sequence[int], since_t: float, until_t: float) -> str:
        """Why to withhold a command, though the signal is not so poor as to halt the robot."""
        blocks = self._between(since_t, until_t)
        if BLINK not in self._signals and any(block.blinking for block in blocks):
            return "there was too much blinking or movement"
        loose = [self._channels[row] for row in rows if blocks and blocks[0].loosening[row]]
        return f"{', '.join(loose)} may be coming off" if loose else ""

    def report(
        self, impedance_kohm: Mapping[str, float] | None = None
    ) -> tuple[ChannelQuality, ...]:
        """Each channel over the last second. Impedance adds advice here, and gates nothing."""
        now_t = self._count / self._rate_hz
        blocks = self._between(now_t - _REPORT_S, now_t)
        problems = _verdict(blocks, len(self._channels))
        for row, name in enumerate(self._channels):
            if impedance_kohm and impedance_kohm.get(name, 0.0) > IMPEDANCE_KOHM:
                problems[row] = max(problems[row], Problem.IMPEDANCE)
        return self._describe(problems, blocks)

    def overall(self) -> tuple[ChannelQuality, ...]:
        """Each channel over the whole history: its commonest problem, if it is often poor."""
        blocks = list(self._blocks)
        problems = [Problem.NONE] * len(self._channels)
        for row, seen in enumerate(np.transpose([block.problems for block in blocks])):
            if np.mean(seen > 0) >= _RECORDING_SHARE:
                problems[row] = Problem(int(np.bincount(seen[seen > 0]).argmax()))
        return self._describe(problems, blocks)

    def _close_block(self) -> None:
        problems, rms_uv = self._examiner.examine(self._window)
        if Problem.LOSS not in problems:
            problems = self._with_contact(problems)
        self._bridged_by_block.append(self._bridged)
        self._bridged = 0.0
        span = _LOSS_S * self._rate_hz
        limit = LOSS_SHARE / 2 if self._lossy else LOSS_SHARE  # or the robot would stop and start
        self._lossy = sum(self._bridged_by_block) > limit * span
        if self._lossy:
            problems = tuple(max(problem, Problem.LOSS) for problem in problems)
        blinking = self._blinks.add(median(self._examiner.slow_uv[row] for row in self._rows))
        hum_uv, loosening = tuple(self._examiner.hum_uv), tuple(self._contact.loosening.tolist())
        self._blocks.append(_Block(self._count, problems, rms_uv, hum_uv, loosening, blinking))
        self._filled -= self._hop
        self._window[:, : self._filled] = self._window[:, self._hop :]

    def _with_contact(self, problems: tuple[Problem, ...]) -> tuple[Problem, ...]:
        look, humming = self._looker(self._window), max(self._examiner.hum_uv) > MAINS_UV
        dead = [problem >= Problem.FLAT for problem in problems]
        tense = [problem == Problem.MUSCLE for problem in problems]
        if CLENCH in self._signals:  # then muscle is no problem, and says nothing of contact
            dead = [problem == Problem.MUSCLE or problem >= Problem.FLAT for problem in problems]
            problems = tuple(Problem.NONE if p == Problem.MUSCLE else p for p in problems)
        self._contact.add(look, np.array(dead), np.array(tense), humming)
        pairs = zip(problems, self._contact.off.tolist(), strict=True)
        problems = tuple(max(problem, Problem.OFF) if off else problem for problem, off in pairs)
        if self._familiarity:
            self._familiarity.add(look, problems)
        return problems

    def _between(self, since_t: float, until_t: float) -> list[_Block]:
        """The blocks whose last sample lies in this stretch, latest first; or the one before."""
        since, until = round(since_t * self._rate_hz), round(until_t * self._rate_hz)
        found: list[_Block] = []
        for block in reversed(self._blocks):
            if found and block.end <= since:
                break
            if block.end - 1 <= until:
                found.append(block)
        return found

    def _advice(self, problem: Problem) -> str:
        hum_hz = self._examiner.hum_hz
        if problem == Problem.MAINS and hum_hz != self._mains_hz:
            remedy = "set [eeg] mains_hz to match, or --mains on the laptop"
            return f"{ADVICE[problem]} The hum is at {hum_hz} Hz: {remedy}."
        return ADVICE[problem]

    def _describe(
        self, problems: Sequence[Problem], blocks: Sequence[_Block]
    ) -> tuple[ChannelQuality, ...]:
        described = []
        for row, (name, problem) in enumerate(zip(self._channels, problems, strict=True)):
            rms_uv = median([block.rms_uv[row] for block in blocks] or [0.0])
            humming = median([block.hum_uv[row] for block in blocks] or [0.0]) > MAINS_UV
            word = problem.name.lower() if problem else ""
            advice = self._advice(Problem.MAINS if humming and not problem else problem)
            if not blocks and not problem:
                word, advice = "waiting", "There is not yet enough signal to judge."
            described.append(ChannelQuality(name, not word, word, advice, rms_uv))
        return tuple(described)


def assess(
    recording: Recording, mains_hz: float, expected: Expectation = GENERAL
) -> tuple[ChannelQuality, ...]:
    """Each channel over a whole recording."""
    channels, rate_hz = recording.channels, recording.rate_hz
    monitor = QualityMonitor(channels, rate_hz, mains_hz, recording.duration_s, expected)
    monitor.push(recording.uv, recording.lost_samples)
    return monitor.overall()


def _verdict(blocks: Sequence[_Block], channel_count: int) -> list[Problem]:
    """Each channel's worst problem. Muscle must last; anything else counts at once."""
    if not blocks:
        return [Problem.NONE] * channel_count
    verdict = []
    for seen in zip(*(block.problems for block in blocks), strict=True):
        worst = max(seen)
        twitch = worst == Problem.MUSCLE and seen.count(worst) < min(_CLENCH_BLOCKS, len(seen) / 2)
        verdict.append(Problem.NONE if twitch else worst)
    return verdict
