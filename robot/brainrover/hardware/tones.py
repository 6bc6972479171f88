"""What each Sound is, as plain data: the buzzer, the speaker and the console all play this.

A beeper with one pitch has only rhythm to go by, so no two patterns share a rhythm.
"""

from typing import NamedTuple

from brainrover.core.messages import Sound


class Tone(NamedTuple):
    pitch_hz: int  # 0 is a rest
    duration_s: float


LOW, MID, HIGH, TOP = 440, 880, 1319, 1760
_SHORT_S, _LONG_S, _GAP_S = 0.07, 0.3, 0.06


def _pattern(*notes: tuple[int, float], gap_s: float = _GAP_S) -> tuple[Tone, ...]:
    return tuple(tone for note in notes for tone in (Tone(0, gap_s), Tone(*note)))[1:]


TONES: dict[Sound, tuple[Tone, ...]] = {
    Sound.SEARCHING: _pattern((LOW, 0.03)),
    Sound.READY: _pattern((LOW, _SHORT_S), (MID, _SHORT_S), (HIGH, _LONG_S)),
    Sound.POOR_SIGNAL: _pattern(*[(LOW, 0.03), (LOW + 26, 0.03)] * 3, gap_s=0.03),
    Sound.ARMED: _pattern((MID, _SHORT_S), (TOP, _LONG_S)),
    Sound.STOPPED: _pattern((HIGH, _LONG_S), (LOW, _SHORT_S)),
    Sound.ACCEPTED: _pattern((HIGH, _SHORT_S), (TOP, _SHORT_S)),
    Sound.REJECTED: _pattern((LOW, 0.2), (LOW, 0.2)),
    Sound.FAULT: _pattern((TOP, _LONG_S), (LOW, _LONG_S), (TOP, _LONG_S), (LOW, _LONG_S)),
    Sound.GET_READY: _pattern(*[(MID, 0.04)] * 3, gap_s=0.12),
    Sound.BIT: _pattern((HIGH, 0.12)),
    Sound.FRAME_END: _pattern((MID, 0.35)),
    Sound.CLOSE_EYES: _pattern((LOW, 0.7)),
    Sound.OPEN_EYES: _pattern(*[(TOP, _SHORT_S)] * 4),
    # One, two and three notes, from low to high, as the ways lie from left to right.
    Sound.OFFER_LEFT: _pattern((LOW, 0.2)),
    Sound.OFFER_FORWARD: _pattern(*[(MID, 0.12)] * 2),
    Sound.OFFER_RIGHT: _pattern(*[(TOP, 0.1)] * 3),
    Sound.TURNING: _pattern((MID, 0.05), (HIGH, 0.05), (MID, 0.05), (HIGH, 0.15), gap_s=0.03),
    Sound.SETTING_OFF: _pattern((LOW, 0.15), (MID, 0.15), (TOP, 0.15), gap_s=0.02),
    Sound.BLOCKED: _pattern((LOW, _LONG_S), (LOW, _SHORT_S), (LOW, _SHORT_S)),
    Sound.OFFER_ERRAND: _pattern((HIGH, 0.2), (MID, _SHORT_S), (TOP, 0.4)),
    Sound.LOST: _pattern((HIGH, 0.4), (MID, 0.4), (LOW, 0.6)),
    Sound.LOW_POWER: _pattern((MID, 0.25), (LOW, 0.05), (LOW, 0.05), (LOW, 0.05)),
    Sound.LET_GO: _pattern((MID, 0.45), (MID, 0.45)),
    Sound.POWER_OFF: _pattern((TOP, 0.15), (HIGH, 0.15), (MID, 0.15), (LOW, 0.9)),
    Sound.DONE: _pattern((MID, 0.12), (HIGH, 0.12), (MID, 0.12), (TOP, 0.5)),
    Sound.ASLEEP: _pattern(*[(LOW, 0.3), (LOW + 80, 0.05)] * 2),
    Sound.AWAKE: _pattern((LOW, 0.04), (MID, 0.04), (HIGH, 0.04), (TOP, 0.2), gap_s=0.03),
}
