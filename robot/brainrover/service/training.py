"""Training a wearer's model in a child process, and only while the robot is idle.

The child runs the laptop's own trainers, so the loop's process never holds their libraries.
"""

import json
import logging
import os
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from brainrover.core.errors import BrainroverError, InputError
from brainrover.core.states import StateMachine
from brainrover.storage.data_folder import Active, Store

CHILD = "brainrover_host.commands.training_child"
_SHARES = (1.0, 0.6, 0.35, 0.2)  # of the recording, each tried if memory was short for the last
_CLOSE_S = 5.0
_KEPT = "The recording is kept, and can be trained on from the Models page."
_log = logging.getLogger(__name__)


class State(StrEnum):
    IDLE = "idle"
    QUEUED = "queued"  # until the robot is neither armed nor calibrating
    TRAINING = "training"
    CANCELLED = "cancelled"


TRANSITIONS: dict[State, dict[str, State]] = {
    State.IDLE: {"job": State.QUEUED},
    State.QUEUED: {"start": State.TRAINING, "cancel": State.CANCELLED, "end": State.IDLE},
    State.TRAINING: {
        "robot busy": State.QUEUED,
        "again": State.QUEUED,
        "cancel": State.CANCELLED,
        "end": State.IDLE,
    },
    State.CANCELLED: {"end": State.IDLE},
}


@dataclass(frozen=True)
class Job:
    paradigm: str
    wearer: str
    recording: Path
    mains_hz: float  # unless the recording says


@dataclass(frozen=True, slots=True)
class TrainingStatus:
    paradigm: str
    wearer: str
    stage: str = "Loading the trainer"
    progress: float = 0.0  # of this stage, from 0 to 1
    waiting: bool = False  # for the robot to be stopped


def child_environment(cache: Path) -> dict[str, str]:
    """pyRiemann imports matplotlib, which lists the fonts anew unless it has a folder for that."""
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    return {"MPLCONFIGDIR": str(cache), **os.environ, **threads, "MPLBACKEND": "agg"}


class Training:
    """Jobs run one at a time. Any thread may call, and only `close` waits."""

    def __init__(self, store: Store, report: Callable[[str, bool], None]) -> None:
        """`report` is given each job's outcome in words, and whether it gave a model."""
        self._store, self._report = store, report
        self._machine = StateMachine(TRANSITIONS)
        self._changed = threading.Condition()
        self._jobs: deque[Job] = deque()  # the first is under way
        self._child: subprocess.Popen[str] | None = None
        self._stage: TrainingStatus | None = None
        self._robot_busy = self._closing = False
        self._thread = threading.Thread(target=self._work, name="training", daemon=True)
        self._thread.start()

    @property
    def status(self) -> TrainingStatus | None:
        with self._changed:
            if not self._jobs:
                return None
            job = self._jobs[0]
            stage = self._stage or TrainingStatus(job.paradigm, job.wearer)
            return replace(stage, waiting=self._robot_busy)

    def add(self, job: Job) -> None:
        with self._changed:
            if job not in self._jobs:
                self._jobs.append(job)
            self._machine.on("job")
            self._changed.notify_all()

    def follow_robot(self, busy: bool) -> None:
        """A drive gets all of the processor and memory. The job starts again after it."""
        if busy != self._robot_busy:
            with self._changed:
                self._robot_busy = busy
                if busy:
                    self._interrupt("robot busy")
                self._changed.notify_all()

    def cancel(self) -> None:
        with self._changed:
            if not self._jobs:
                raise InputError("No model is being trained, so there is nothing to cancel.")
            self._interrupt("cancel")

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._interrupt("cancel")
        self._thread.join(_CLOSE_S)

    def _interrupt(self, event: str) -> None:
        if self._machine.on(event) and self._child:
            self._child.kill()
        self._changed.notify_all()

    def _work(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._jobs or self._closing)
                if self._closing:
                    return
                job = self._jobs[0]
            try:
                outcome = self._train(job)
            except BrainroverError as error:
                outcome = f"No model was made. {error}", False
            except Exception as error:
                _log.exception("Training failed")
                outcome = f"Training failed ({error!r}). {_KEPT}", False
            if not self._closing:
                self._report(*outcome)
            with self._changed:
                self._jobs.popleft()
                self._stage = None
                self._machine.on("end")
                if self._jobs:
                    self._machine.on("job")

    def _train(self, job: Job) -> tuple[str, bool]:
        with tempfile.TemporaryDirectory(prefix="brainrover-training-") as scratch:
            model, shares = Path(scratch, "model.brm"), list(_SHARES)
            while self._await_turn():
                answer = self._run_child(job, model, shares[0])
                if "out_of_mb" in answer and len(shares) > 1:
                    del shares[0]
                    with self._changed:
                        self._machine.on("again")
                elif self._machine.state is State.TRAINING:
                    return self._conclude(job, answer, model)
        return f"Training was cancelled, so the active model has not changed. {_KEPT}", False

    def _await_turn(self) -> bool:
        """False if the job is cancelled first."""
        with self._changed:
            self._stage = None
            self._changed.wait_for(
                lambda: not self._robot_busy or self._machine.state is State.CANCELLED
            )
            return self._machine.on("start")

    def _run_child(self, job: Job, model: Path, share: float) -> dict[str, Any]:
        """Its last message. It ends by itself if this program does, since its input closes."""
        arguments = [job.paradigm, str(job.recording), str(model), str(job.mains_hz), str(share)]
        message: dict[str, Any] = {}
        with subprocess.Popen(
            [sys.executable, "-P", "-m", CHILD, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=child_environment(self._store.folder / ".cache"),
            text=True,
            start_new_session=True,  # so that Ctrl-C reaches only us
        ) as child:
            with self._changed:
                self._child = child
                if self._machine.state is not State.TRAINING:
                    child.kill()
            for line in child.stdout or ():
                if line.endswith("\n") and "out_of_mb" not in message:
                    message = json.loads(line)
                if "stage" in message:
                    self._stage = TrainingStatus(job.paradigm, job.wearer, **message)
        self._child = None
        return {**message, "exit_code": child.returncode}

    def _conclude(self, job: Job, answer: dict[str, Any], model: Path) -> tuple[str, bool]:
        if "error" in answer:
            raise InputError(answer["error"])
        if "out_of_mb" in answer:
            raise InputError(
                f"Training needs more than the {answer['out_of_mb']:.0f} MB that it may have here. "
                "Calibrate with fewer electrodes, or download the recording and train on a laptop."
            )
        if "verdict" not in answer:
            raise BrainroverError(
                f"The trainer ended early (code {answer['exit_code']}), as it does when memory "
                f"runs out. See `brainrover logs`. {_KEPT}"
            )
        if not model.exists():
            return f"{answer['verdict']} The active model has not changed.", False
        if not job.recording.exists():  # saving would bring a deleted wearer back
            raise InputError("Its recording or its wearer was renamed or deleted meanwhile.")
        name = self._store.add_model(job.wearer, unquote(job.recording.stem), model.read_bytes())
        if self._store.active().wearer != job.wearer:
            return f"{answer['verdict']} It is kept among the models of {job.wearer}.", True
        self._store.activate(Active(job.wearer, name))
        return f"{answer['verdict']} It is now the active model.", True
