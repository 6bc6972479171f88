"""Leading the wearer through a calibration, and keeping the labelled recording."""

from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum
from math import inf

import numpy as np

from brainrover.core.devices import EegSource
from brainrover.core.messages import Floats, Marker, Samples, Sound, Stimulus
from brainrover.core.recording import Recording, channel_key
from brainrover.core.states import StateMachine
from brainrover.loop.events import Listener
from brainrover.loop.status import CalibrationStatus
from brainrover.loop.stream import Stream
from brainrover.plugins.calibration import Step, Steps
from brainrover.plugins.paradigm import find_paradigm

_LEAD_IN = Step(3.0, "Sit still. It is about to start.", sound=Sound.GET_READY)
_LEAD_OUT = Step(1.5, "Open your eyes, and sit still a moment longer.", sound=Sound.FRAME_END)
NO_EEG = "The EEG stopped. It goes on by itself when the signal is back."
_JUDGE_EVERY_S = 0.2
_NOTICED_WITHIN_S = 1.0  # an electrode may have failed this long before that shows
_OFF_WITHIN_S = 3.0  # or this long, if it has come off
_BEARABLE = ("", "waiting", "muscle", "loss")  # they pass, and training leaves out what they spoil


class State(StrEnum):
    WAITING = "waiting for samples"
    RUNNING = "running"
    PAUSED = "paused"
    NO_EEG = "without EEG"
    BAD_ELECTRODE = "with a bad electrode"
    FINISHED = "finished"


_PAUSES = {"pause": State.PAUSED, "EEG lost": State.NO_EEG, "bad electrode": State.BAD_ELECTRODE}
TRANSITIONS: dict[State, dict[str, State]] = {
    State.WAITING: {"samples": State.RUNNING, **_PAUSES},
    State.RUNNING: {"last trial": State.FINISHED, **_PAUSES},
    State.PAUSED: {"resume": State.WAITING},
    State.NO_EEG: {"resume": State.WAITING, "EEG back": State.WAITING},
    State.BAD_ELECTRODE: {"resume": State.WAITING, "mended": State.WAITING, **_PAUSES},
    State.FINISHED: {},
}


class Calibration:
    """A pause drops the trial under way, and resuming repeats it."""

    def __init__(
        self, paradigm: str, trials: list[Steps], source: EegSource, stream: Stream, tell: Listener
    ) -> None:
        self.paradigm = paradigm
        self.needs_screen = find_paradigm(paradigm).calibration.needs_screen
        self.machine = StateMachine(TRANSITIONS)
        self.paused = ""  # why, while it is
        self._trials = [*trials, (_LEAD_OUT,)]
        self._total_s = self._seconds_from(0)
        self._source, self._stream, self._tell = source, stream, tell
        self._trial = 0
        self._steps: list[Step] = []  # what is left of this trial, after the current step
        self._step: Step | None = None
        self._step_end_s = 0.0
        self._chunks: list[Floats] = []
        self._kept = self._lost = 0
        self._joined = 0  # samples kept before the last pause
        self._offset_t = 0.0  # stream time less recording time
        self._markers: list[Marker] = []
        self._markers_kept = 0  # those of finished trials
        self._last_trial: tuple[float, int] | None = None  # its end, and the markers before it
        self._judged_s = -inf
        montage = set(map(channel_key, find_paradigm(paradigm).montage))
        on_board = set(map(channel_key, source.channels))
        self._needed = montage if montage <= on_board else on_board

    @property
    def stimulus(self) -> Stimulus | None:
        return self._step.stimulus if self._step else None

    @property
    def finished(self) -> bool:
        return self.machine.state is State.FINISHED

    def update(self, now_s: float, samples: Samples | None) -> None:
        if samples and now_s - self._judged_s >= _JUDGE_EVERY_S:
            self._judge_electrodes(now_s)
        if samples and self.machine.on("samples"):
            self._join(samples)
            self._steps = list(self._trials[self._trial])
            self._begin(_LEAD_IN, now_s)
        if self.machine.state is State.RUNNING:
            if samples:
                self._chunks.append(samples.uv)
                self._kept, self._lost = self._kept + samples.uv.shape[1], self._lost + samples.lost
            if now_s >= self._step_end_s:
                self._advance(now_s)

    def flashed(self, item: str, time_s: float) -> None:
        if self.stimulus:
            kind = "target" if item == self.stimulus.target else "nontarget"
            self._mark(f"{kind}/{item}", time_s)

    def pause(self, reason: str, event: str = "pause") -> bool:
        if paused := self.machine.on(event):
            self.paused, self._step = reason, None
            del self._markers[self._markers_kept :]
        return paused

    def resume(self, event: str = "resume") -> None:
        if self.machine.on(event):
            self.paused = ""

    def status(self, now_s: float) -> CalibrationStatus:
        step, remaining_s = self._step or _LEAD_IN, self._seconds_from(self._trial)
        if self._step:
            in_trial_s = self._step_end_s - now_s + sum(s.duration_s for s in self._steps)
            remaining_s = self._seconds_from(self._trial + 1) + in_trial_s
        return CalibrationStatus(
            paradigm=self.paradigm,
            prompt=step.prompt,
            cue=step.label,
            target=step.stimulus.target if step.stimulus else step.target,
            progress=min(1.0, max(0.0, 1 - remaining_s / self._total_s)),
            remaining_s=max(0.0, remaining_s),
            paused=self.paused,
            needs_screen=self.needs_screen,
        )

    def recording(self) -> Recording | None:
        """All finished trials, or None if there is none."""
        return self.so_far()()

    @property
    def cues_kept(self) -> int:
        """It changes when a trial is finished, or taken back."""
        return self._markers_kept

    def so_far(self) -> Callable[[], Recording | None]:
        """`recording` as it is now, for another thread to put together."""
        markers = tuple(sorted(self._markers[: self._markers_kept], key=lambda marker: marker.t))
        chunks, lost, source = self._chunks.copy(), self._lost, self._source

        def recording() -> Recording | None:
            if not markers:
                return None
            name, uv = f"the {self.paradigm} calibration", np.concatenate(chunks, axis=1)
            return Recording(name, uv, source.channels, source.rate_hz, markers, lost)

        return recording

    def _judge_electrodes(self, now_s: float) -> None:
        self._judged_s, was = now_s, self.machine.state
        bad = [
            electrode
            for electrode in self._stream.pipeline.quality.report()
            if electrode.problem not in _BEARABLE and channel_key(electrode.channel) in self._needed
        ]
        if not bad:
            self.resume("mended")
            return
        names = ", ".join(electrode.channel for electrode in bad)
        reason = f"Poor signal on {names}. {bad[0].advice} The trial is then repeated."
        if self.pause(reason, "bad electrode") and was is not State.BAD_ELECTRODE:
            self._tell(Sound.POOR_SIGNAL)
            if was is State.RUNNING:
                off = any(electrode.problem == "off" for electrode in bad)
                self._drop_spoiled(now_s, _OFF_WITHIN_S if off else _NOTICED_WITHIN_S)

    def _drop_spoiled(self, now_s: float, span_s: float) -> None:
        """The last `span_s` goes, back to the last pause, and with it a trial that ended in it."""
        self._kept = max(self._joined, self._kept - round(span_s * self._source.rate_hz))
        self._chunks = [np.concatenate(self._chunks, axis=1)[:, : self._kept]]
        if self._last_trial and now_s - self._last_trial[0] < span_s:
            self._trial, self._markers_kept = self._trial - 1, self._last_trial[1]
            del self._markers[self._markers_kept :]

    def _advance(self, now_s: float) -> None:
        if not self._steps:
            self._last_trial = now_s, self._markers_kept
            self._markers_kept = len(self._markers)
            if self._trial + 1 == len(self._trials):
                self.machine.on("last trial")
                return
            self._trial += 1
            self._steps = list(self._trials[self._trial])
        self._begin(self._steps.pop(0), now_s)

    def _begin(self, step: Step, now_s: float) -> None:
        self._step, self._step_end_s = step, now_s + step.duration_s
        if step.label:
            self._mark(step.label, now_s, step.duration_s)
        if step.sound:
            self._tell(step.sound)

    def _join(self, samples: Samples) -> None:
        if self._chunks:  # a lost sample stands for the pause, so that no window spans it
            self._chunks.append(np.full((len(samples.uv), 1), np.nan))
            self._kept, self._lost = self._kept + 1, self._lost + 1
        self._joined, self._last_trial = self._kept, None
        self._offset_t = (samples.start - self._kept) / self._source.rate_hz

    def _mark(self, label: str, time_s: float, duration_s: float = 0.0) -> None:
        if marker := self._stream.mark(label, time_s, duration_s):
            self._markers.append(replace(marker, t=marker.t - self._offset_t))

    def _seconds_from(self, trial: int) -> float:
        return sum(step.duration_s for steps in self._trials[trial:] for step in steps)
