"""The slow work, on a thread of its own: reading settings and models, and saving calibrations."""

import logging
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from brainrover.config import Config
from brainrover.config.file import load_config_or_defaults
from brainrover.config.limits import MAX_BYTES
from brainrover.core.errors import BrainroverError, InputError
from brainrover.core.messages import Sound
from brainrover.core.recording import Recording
from brainrover.decoding.model import load_model
from brainrover.loop.calibration import Calibration
from brainrover.loop.practice import Practised
from brainrover.plugins.controller import controller_name, find_controller
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.service.coaching import in_words
from brainrover.service.practising import PracticeKeeper
from brainrover.service.saving import CalibrationKeeper, Ended
from brainrover.service.training import Job, Training
from brainrover.storage.bundle import Bundle
from brainrover.storage.data_folder import Active, Store

_Result = TypeVar("_Result")
_CUT_SHORT = (
    "The calibration was cut short, so the model has not changed. "
    "To use its trials anyway, train on it from the Models page."
)
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Setup:
    config: Config
    active: Active
    bundle: Bundle | None
    trouble: str = ""  # why this is not what the files ask for


@dataclass(frozen=True)
class Notice:
    text: str
    good: bool


class Background:
    """`setup` is always the latest that the files describe. `notices` wait for the loop."""

    def __init__(self, store: Store, config_path: Path) -> None:
        self._store, self._config_path = store, config_path
        self._worker = ThreadPoolExecutor(1, "background")
        store.mend_state()
        self._stamp = self._take_stamp()
        self.setup = self._with_model(self._read_config(), "")
        self.notices: deque[tuple[Notice, Sound]] = deque()
        self._practice = PracticeKeeper(store)
        self.training = Training(store, self._trained)
        self.keeper = CalibrationKeeper(store, self._saved)
        self._followed: tuple[Calibration | None, int] = None, 0
        self.found_at_start = (*store.repairs, *self.keeper.rescue())

    @property
    def troubles(self) -> tuple[str, ...]:
        return (*self.found_at_start, *(ended.warning for ended in self.keeper.unsaved))

    def follow_calibration(self, calibration: Calibration | None, setup: Setup) -> None:
        """Call it each tick. Each trial goes to disk as it is finished."""
        if calibration and (now := (calibration, calibration.cues_kept)) != self._followed:
            self._followed = now
            self._worker.submit(self._checkpoint, calibration.paradigm, calibration.so_far(), setup)
        elif not calibration:
            self._followed = None, 0

    def refresh(self) -> Future[None]:
        return self._worker.submit(self._refresh)

    def run(self, work: Callable[..., _Result], *arguments: Any) -> Future[_Result]:
        """After all that is being saved."""
        return self._worker.submit(work, *arguments)

    def keep_calibration(
        self, paradigm: str, recording: Recording, setup: Setup, cut_short: bool = False
    ) -> None:
        self._worker.submit(self._keep, paradigm, recording, setup, cut_short)

    def keep_practice(self, practised: Practised, setup: Setup) -> None:
        self._worker.submit(self._keep_practice, practised, setup)

    def close(self) -> None:
        self.training.close()
        self._worker.submit(self.keeper.retry)
        self._worker.shutdown()  # waits, so that a calibration that has just ended is saved

    def _take_stamp(self) -> object:
        try:
            active: object = self._store.active()
        except InputError as error:
            active = str(error)
        try:
            with self._config_path.open("rb") as file:
                return active, file.read(MAX_BYTES + 1)
        except OSError:
            return active, None

    def _read_config(self) -> Config:
        config = load_config_or_defaults(self._config_path)
        find_controller(controller_name(config, PARADIGMS.first()))
        return config

    def _refresh(self) -> None:
        self.keeper.retry()
        stamp = self._take_stamp()
        if stamp == self._stamp:
            return
        self._stamp = stamp
        try:
            config, trouble = self._read_config(), ""
        except InputError as error:
            config, trouble = self.setup.config, f"{error}\nThe earlier settings stay in use."
        self.setup = self._with_model(config, trouble)

    def _with_model(self, config: Config, trouble: str) -> Setup:
        active = Active()
        try:
            active = self._store.active()
            return Setup(config, active, load_model(self._store.model_path(active)), trouble)
        except InputError as error:
            return Setup(config, active, None, trouble or str(error))

    def _keep(self, paradigm: str, recording: Recording, setup: Setup, cut_short: bool) -> None:
        with self._reporting_failure("Saving the calibration"):
            recording = replace(recording, mains_hz=setup.config.eeg.mains_hz)
            waiting = self.keeper.unsaved
            self.keeper.keep(paradigm, setup.active.wearer, recording, cut_short)
            if len(self.keeper.unsaved) > len(waiting):
                self._notify("The calibration is over, but is not saved yet.", good=False)

    def _checkpoint(
        self, paradigm: str, so_far: Callable[[], Recording | None], setup: Setup
    ) -> None:
        with self._reporting_failure("Saving the calibration's trials"):
            recording = so_far()
            recording = recording and replace(recording, mains_hz=setup.config.eeg.mains_hz)
            self.keeper.checkpoint(paradigm, setup.active.wearer, recording)

    def _saved(self, ended: Ended, path: Path) -> None:
        if ended.cut_short:
            self._notify(_CUT_SHORT, good=False)
        else:
            self.training.add(Job(ended.paradigm, ended.wearer, path, ended.mains_hz))

    def _keep_practice(self, practised: Practised, setup: Setup) -> None:
        with self._reporting_failure("Saving the practice"):
            self._practice.keep(practised, setup.active, setup.config.eeg.mains_hz)
            if practised.ended:
                self._notify(f"Practice is over: {in_words(practised.score)}", good=True)

    def _trained(self, outcome: str, good: bool) -> None:
        self.refresh().result()  # so that the model is in use by the time that the wearer is told
        self._notify(outcome, good)

    def _notify(self, text: str, good: bool) -> None:
        self.notices.append((Notice(text, good), Sound.DONE if good else Sound.REJECTED))

    @contextmanager
    def _reporting_failure(self, doing: str) -> Iterator[None]:
        try:
            yield
        except BrainroverError as error:
            self._notify(str(error), good=False)
        except Exception as error:
            _log.exception("%s failed", doing)
            self._notify(f"{doing} failed ({error!r}). See `brainrover logs`.", good=False)
