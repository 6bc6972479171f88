"""All that a person can see of the robot at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from brainrover.core.messages import Link, Measurement, Motion, Side, Stimulus
from brainrover.loop.requests import Mode
from brainrover.loop.scoring import Attempt, Score
from brainrover.plugins.controller import Plan

Readiness = Literal["searching", "no_motors", "poor_signal", "ready"]


@dataclass(frozen=True, slots=True)
class CalibrationStatus:
    paradigm: str
    prompt: str
    cue: str | None  # the class to perform now
    target: str | None  # the item to watch
    progress: float  # 0 to 1
    remaining_s: float
    paused: str  # why; empty while it runs
    needs_screen: bool = True


@dataclass(frozen=True, slots=True)
class SleepStatus:
    state: str  # awake, asleep or waking
    why: str = ""  # it fell asleep
    prompt: str = ""  # what the wearer can do about it now
    cue: str | None = None  # the state to take up or the command to give, while it is waking
    progress: float = 0.0  # of the waking, from 0 to 1
    wait_s: float = 0.0  # until the next try may start


@dataclass(frozen=True, slots=True)
class PracticeStatus:
    exercise: str
    attempt: Attempt | None  # the cue that is open, or else the last one
    open: bool
    evidence: Mapping[str, float]
    score: Score  # of the finished trials


@dataclass(frozen=True, slots=True)
class KeyStatus:
    device: str  # empty if none is chosen
    role: str
    trouble: str  # why it is not connected
    pressed: bool  # now, or a moment ago


@dataclass(frozen=True, slots=True)
class Status:
    time_s: float
    armed: bool
    mode: Mode
    reason: str  # why it is disarmed, or why the gate is holding it
    code: str | None  # of that reason
    fault: bool
    readiness: Readiness
    plan: Plan
    motion: Motion  # as the gate allowed it
    clear_m: Mapping[Side, float | None]
    link: Link
    sensors: Mapping[str, Measurement]
    evidence: Mapping[str, float]
    listening: bool  # a code frame or selection is under way
    bit: int | None  # of the code frame, from 0
    stimulus: Stimulus | None
    calibration: CalibrationStatus | None
    camera_trouble: str = ""  # cause and remedy; empty if there is none
    sound_trouble: str = ""
    sleep: SleepStatus | None = None  # None unless the wearer's EEG is being listened to
    practice: PracticeStatus | None = None  # `calibration` then has its cues and progress
    unfamiliar: str = ""  # a warning that the head is unlike the model's calibration
    key: KeyStatus | None = None  # None on a robot that takes no key
