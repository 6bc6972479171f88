"""Signal quality per channel, in words that a wearer can act on. It gates commands."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from brainrover.core.messages import Floats
from brainrover.core.recording import Recording
from brainrover.eeg.symptoms import Examiner, Problem

LOSS_SHARE = 0.05  # of samples bridged over the last _LOSS_S; it clears at half this
IMPEDANCE_KOHM = 50.0
_LOSS_S = 2.0
_HISTORY_S = 30.0
_REPORT_S = 1.0
_CLENCH_BLOCKS = 4  # a shorter twitch does not spoil a long window
_RECORDING_SHARE = 0.2  # of a whole recording that must be poor for its channel to be called so

_ADVICE = {
    Problem.NONE: "",
    Problem.RAILED: "The input is overloaded. Press the electrode on, and check both ear clips.",
    Problem.FLAT: "There is no signal. Check the electrode's lead and the board's input switch.",
    Problem.LOSS: "Samples are being lost. Bring the board nearer, and check its battery.",
    Problem.MAINS: "Mains hum is strong. Add gel, check the ear clips, and move away from cables.",
    Problem.IMPEDANCE: "Contact is poor. Part the hair, add gel and press the electrode on.",
    Problem.MUSCLE: "Muscles are drowning the signal. Relax your jaw, neck and forehead.",
}


@dataclass(frozen=True, slots=True)
class ChannelQuality:
    channel: str
    good: bool
    problem: str  # "" when good; railed, flat, loss, mains, impedance, muscle or waiting
    advice: str
    rms_uv: float  # without offset, drift and mains


@dataclass(frozen=True, slots=True)
class _Block:
    end: int  # how many samples had come when it was complete
    problems: tuple[Problem, ...]
    rms_uv: tuple[float, ...]


class QualityMonitor:
    """Judges the last half second, every quarter second, at fixed sample indices."""

    def __init__(
        self,
        channels: Sequence[str],
        rate_hz: float,
        mains_hz: float,
        history_s: float = _HISTORY_S,
    ) -> None:
        self._channels = tuple(channels)
        self._rate_hz = rate_hz
        self._mains_hz = mains_hz
        self._examiner = Examiner(len(channels), rate_hz)
        self._hop = self._examiner.size // 2
        self._window = np.empty((len(channels), self._examiner.size))
        self._filled = 0
        self._count = 0
        self._lossy = False
        self._bridged = 0.0  # since the last block
        self._bridged_by_block: deque[float] = deque(maxlen=round(_LOSS_S * rate_hz / self._hop))
        self._blocks: deque[_Block] = deque(maxlen=int(history_s * rate_hz / self._hop) + 1)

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
        self._bridged_by_block.append(self._bridged)
        self._bridged = 0.0
        span = _LOSS_S * self._rate_hz
        limit = LOSS_SHARE / 2 if self._lossy else LOSS_SHARE  # or the robot would stop and start
        self._lossy = sum(self._bridged_by_block) > limit * span
        if self._lossy:
            problems = tuple(max(problem, Problem.LOSS) for problem in problems)
        self._blocks.append(_Block(self._count, problems, rms_uv))
        self._filled -= self._hop
        self._window[:, : self._filled] = self._window[:, self._hop :]

    def _between(self, since_t: float, until_t: float) -> list[_Block]:
        """The blocks whose last sample lies in this stretch, or else the last one before it."""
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
            return f"{_ADVICE[problem]} The hum is at {hum_hz} Hz: {remedy}."
        return _ADVICE[problem]

    def _describe(
        self, problems: Sequence[Problem], blocks: Sequence[_Block]
    ) -> tuple[ChannelQuality, ...]:
        levels = [0.0] * len(problems)
        if blocks:
            levels = [median(seen) for seen in zip(*(b.rms_uv for b in blocks), strict=True)]
        described = []
        for name, problem, rms_uv in zip(self._channels, problems, levels, strict=True):
            word, advice = problem.name.lower() if problem else "", self._advice(problem)
            if not blocks and not problem:
                word, advice = "waiting", "There is not yet enough signal to judge."
            described.append(ChannelQuality(name, not word, word, advice, rms_uv))
        return tuple(described)


def assess(recording: Recording, mains_hz: float) -> tuple[ChannelQuality, ...]:
    """Each channel over a whole recording."""
    monitor = QualityMonitor(recording.channels, recording.rate_hz, mains_hz, recording.duration_s)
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
