"""The code frames that have been announced and not yet answered."""

from dataclasses import dataclass
from math import inf

from brainrover.core.messages import Decision, Marker

_LEAD_S = 1.0  # a wearer who has heard "get ready" may close their eyes early


@dataclass(frozen=True, slots=True)
class _Frame:
    onset: float
    end_t: float
    cancelled: bool = False


class Frames:
    """Markers take effect at their own time, however early they are handed over."""

    def __init__(self, answer_after_s: float) -> None:
        self._answer_after_s = answer_after_s
        self._frames: list[_Frame] = []

    @property
    def due_t(self) -> float:
        return min((frame.end_t for frame in self._frames), default=inf)

    def mark(self, marker: Marker) -> None:
        if marker.kind == "frame":
            self._frames.append(_Frame(marker.t, marker.t + self._answer_after_s))
        elif marker.kind == "reset":
            self._frames = [
                frame if frame.end_t <= marker.t else _Frame(frame.onset, marker.t, cancelled=True)
                for frame in self._frames
            ]

    def under_way(self, t: float) -> float | None:
        """The onset of the frame that this moment belongs to."""
        return next((f.onset for f in self._frames if f.onset - _LEAD_S <= t < f.end_t), None)

    def take_due(self, t: float) -> list[float]:
        """The onsets of the frames to answer now, which are then forgotten."""
        due = [frame for frame in self._frames if frame.end_t <= t]
        if due:
            self._frames = [frame for frame in self._frames if frame.end_t > t]
        return sorted(frame.onset for frame in due if not frame.cancelled)


def rejected(t: float, onset: float) -> Decision:
    reason = "the signal was lost or flat during the frame"
    return Decision(t, None, onset=onset, closes=True, reason=reason)
