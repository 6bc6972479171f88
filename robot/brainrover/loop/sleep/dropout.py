"""Whether a fault was only a radio drop-out, after which the waking cues may arm the robot."""

from brainrover.gate.gate import Gate
from brainrover.loop.sensing import Sensing

_CODES = ("eeg_silent", "eeg_lossy")


class Dropout:
    """Made when the robot is armed, to remember what was working then."""

    def __init__(self, gate: Gate, sensing: Sensing) -> None:
        self._gate, self._sensing = gate, sensing
        self._resets = sensing.link.resets
        self._sonars = [side for side, clear_m in sensing.clear_m.items() if clear_m is not None]

    @property
    def is_all(self) -> bool:
        """The robot stopped for its EEG, and nothing else has gone wrong."""
        why, sensing = self._gate.why, self._sensing
        return (
            why is not None
            and why.code in _CODES
            and sensing.link.ready
            and sensing.link.resets == self._resets
            and all(sensing.clear_m[side] is not None for side in self._sonars)
        )
