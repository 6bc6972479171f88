"""What `brainrover try` runs: real EEG and the real console, on the simulated robot."""

import sys
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from brainrover.commands.options import read_settings
from brainrover.commands.run import LOOPBACK, open_in_browser, serve, usual_course
from brainrover.config import Config
from brainrover.config.file import default_toml, update_config
from brainrover.core.errors import InputError
from brainrover.core.recording import Recording
from brainrover.decoding.model import read_model
from brainrover.eeg.headset import Headset
from brainrover.plugins.controller import controller_name, starting_controller
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.service.backend import Backend
from brainrover.sim.course import load_course
from brainrover.sim.trying import HeadsetSim, StandInSim
from brainrover.storage.atomic import write_atomic
from brainrover.storage.data_folder import Store, default_folder

_PATIENCE_S = 8.0
_NOT_FOUND = (
    "No headset is found yet. The search for {sought} goes on. For another board, start again "
    'with --board. To go on without one, press "Use the simulated wearer" in the console.'
)


class Tryout:
    """The simulated wearer has a data folder of its own, so that its models drive no real robot."""

    def __init__(
        self, course: str | None, asked: Mapping[str, Any], played: Recording | None
    ) -> None:
        self._store = Store(default_folder())
        self._headset = Headset(time.monotonic, asked, played)
        self._course, self._with_headset = course, True
        self._course_is_new = course is not None
        self._stopping, self._again = threading.Event(), False
        self._reminder = threading.Timer(_PATIENCE_S, self._remind)
        self._reminder.daemon = True
        self._port: int | None = None  # once it is serving

    def run(self, port: int | None, channels: Sequence[str] | None = None) -> None:
        """Until Ctrl+C. A choice in the console starts it again, at the same link."""
        token, first = self._store.token(), True
        try:
            if channels:
                self._remember(channels)
            while first or self._again:
                first = self._again = False
                self._stopping.clear()
                store = self._store if self._with_headset else Store(default_folder(simulated=True))
                config = self._prepare(store)
                port = self._port or (config.console.port if port is None else port)
                serve(
                    *(store, store.config_path, self._open, LOOPBACK, port, self._started),
                    token=token,
                    stopping=self._stopping,
                )
        finally:
            self._reminder.cancel()
            self._headset.release()

    def choose(self, course: str | None, with_headset: bool | None) -> None:
        if course is not None:
            load_course(course)
            self._course = course
        if with_headset is not None:
            self._with_headset = with_headset
        self._course_is_new, self._again = self._course is not None, True
        self._stopping.set()

    def _remember(self, channels: Sequence[str]) -> None:
        """Only once the board has taken them, or the next start would fail too."""
        config = self._prepare(self._store)
        self._headset.configure(config.eeg.model_copy(update={"channels": tuple(channels)}))
        update_config(self._store.config_path, {"eeg": {"channels": list(channels)}})

    def _prepare(self, store: Store) -> Config:
        """A new folder gets a new robot's settings, and a course a controller that can drive it."""
        if not store.config_path.exists():
            write_atomic(store.config_path, default_toml().encode())
            update_config(store.config_path, {"driving": {"controller": starting_controller()}})
        config = read_settings(store.config_path, named=False)
        if self._course and self._course_is_new:
            self._course_is_new, paradigm = False, _active_paradigm(store)
            suited = [n for n, p in load_course(self._course).drivers.items() if paradigm in p]
            if suited and controller_name(config, paradigm) not in suited:
                config = update_config(store.config_path, {"driving": {"controller": suited[0]}})
        return config

    def _open(self, config: Config) -> Backend:
        if self._with_headset:
            self._headset.configure(config.eeg)
        kind, course = HeadsetSim if self._with_headset else StandInSim, self._course
        sim = kind(
            config, time.monotonic, course or usual_course(config), self._headset, self.choose
        )
        return Backend(sim.devices, sim)

    def _started(self, link: str) -> None:
        if self._port is None:
            self._port = urlsplit(link).port
            print(
                f"Looking for {self._headset.sought}. Open the link, which leads you on.\n"
                f"Settings and models are kept in {self._store.folder}. Press Ctrl+C here to end.",
                file=sys.stderr,
            )
            open_in_browser(link)
            self._reminder.start()

    def _remind(self) -> None:
        if self._headset.status().state == "searching":
            print(_NOT_FOUND.format(sought=self._headset.sought), file=sys.stderr)


def _active_paradigm(store: Store) -> str:
    with suppress(InputError):  # the service says what is wrong with it
        if (name := read_model(store.model_path(store.active())).paradigm) in PARADIGMS:
            return name
    return PARADIGMS.first()
