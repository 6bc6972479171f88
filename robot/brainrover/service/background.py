"""The slow work, on a thread of its own: reading settings and models, and saving calibrations."""

import logging
import time
from collections import Counter, deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from urllib.parse import unquote

from brainrover.config import Config
from brainrover.config.file import load_config_or_defaults
from brainrover.core.errors import BrainroverError, InputError
from brainrover.core.messages import Sound
from brainrover.core.recording import Recording, channel_key
from brainrover.decoding.model import load_model, save_model
from brainrover.plugins.controller import controller_name, find_controller
from brainrover.plugins.paradigm import (
    PARADIGMS,
    Paradigm,
    find_paradigm,
)
from brainrover.runlog.recordings import write_recording
from brainrover.storage.bundle import Bundle
from brainrover.storage.data_folder import Active, Store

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
        self._stamp = self._take_stamp()
        self.setup = self._with_model(self._read_config(), "")
        self.notices: deque[tuple[Notice, Sound]] = deque()

    def refresh(self) -> Future[None]:
        return self._worker.submit(self._refresh)

    def keep_calibration(self, paradigm: str, recording: Recording, setup: Setup) -> None:
        self._worker.submit(self._keep, paradigm, recording, setup)

    def close(self) -> None:
        self._worker.shutdown()  # waits, so that a calibration that has just ended is saved

    def _take_stamp(self) -> object:
        try:
            active: object = self._store.active()
        except InputError as error:
            active = str(error)
        try:
            return active, self._config_path.read_bytes()
        except OSError:
            return active, None

    def _read_config(self) -> Config:
        config = load_config_or_defaults(self._config_path)
        find_controller(controller_name(config, PARADIGMS.first()))
        return config

    def _refresh(self) -> None:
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

    def _keep(self, paradigm: str, recording: Recording, setup: Setup) -> None:
        name, wearer = f"{paradigm}-{time.strftime('%Y%m%d-%H%M%S')}", setup.active.wearer
        try:
            path = self._store.new_path("recordings", wearer, name)
            write_recording(path, replace(recording, mains_hz=setup.config.eeg.mains_hz))
            if find_paradigm(paradigm).train_on_robot:
                notice = self._train(find_paradigm(paradigm), recording, name, setup)
            else:
                notice = Notice(
                    f"Saved {path.name}. On your laptop, `brainrover retrain` trains on it and "
                    f"sends the model back; or download it for `brainrover train {paradigm}`.",
                    good=True,
                )
        except BrainroverError as error:
            notice = Notice(str(error), good=False)
        except Exception as error:
            _log.exception("Could not finish the calibration")
            notice = Notice(f"The calibration failed ({error!r}). See `brainrover logs`.", False)
        self.notices.append((notice, Sound.DONE if notice.good else Sound.REJECTED))

    def _train(self, paradigm: Paradigm, recording: Recording, name: str, setup: Setup) -> Notice:
        assert paradigm.train_on_robot
        counts, montage = Counter(m.kind for m in recording.markers), paradigm.montage
        if (
            min((counts[cue] for cue in paradigm.telling), default=inf)
            < paradigm.calibration.trials
        ):
            return Notice("The calibration was cut short, so the model has not changed.", False)
        if set(map(channel_key, montage)) <= set(map(channel_key, recording.channels)):
            recording = recording.pick(montage)
        bundle = paradigm.train_on_robot([recording], setup.config.eeg.mains_hz)
        assert bundle.verdict
        words = " ".join([bundle.verdict.summary, *bundle.verdict.advice])
        if not bundle.verdict.usable:
            return Notice(f"{words} The active model has not changed.", good=False)
        path = self._store.new_path("models", setup.active.wearer, name)
        save_model(bundle, path)
        self._store.activate(Active(setup.active.wearer, unquote(path.name)))
        self._refresh()
        return Notice(f"{words} It is now the active model.", good=True)
