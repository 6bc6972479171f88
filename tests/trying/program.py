"""`brainrover try` as a real process, on loopback, which reaches for no real radio."""

import os
import subprocess
import urllib.error
from contextlib import suppress

from tests.needs import ROOT
from tests.running import BIN, RunningRobot
from tests.waiting import wait_for

TOKEN = "a-token-of-ones-own"


class Trying(RunningRobot):
    def __init__(self, folder, *options, program=(BIN / "brainrover",)):
        """A Ganglion's dongle is looked for at `dongle`, and nowhere else."""
        super().__init__(folder)
        self.dongle, self._errors = folder / "dongle", folder / "stderr"
        if not self.store.config_path.exists():
            self.store.config_path.write_text(f'[eeg]\nradio = "dongle"\nport = "{self.dongle}"\n')
        self._command = [*program, "try", "--port", "0", *options]

    def __enter__(self):
        environment = {k: v for k, v in os.environ.items() if not k.endswith("DISPLAY")}
        environment |= {"BRAINROVER_HOME": str(self.store.folder), "BRAINROVER_TOKEN": TOKEN}
        with self._errors.open("w") as errors:
            self.process = subprocess.Popen(
                self._command,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                env=environment,
                cwd=ROOT,
                start_new_session=True,
            )
        line = self.process.stdout.readline()
        assert line, self.stderr
        self.link = line.split()[-1]
        self.url, _, self.token = self.link.partition("/#token=")
        return self

    @property
    def stderr(self):
        return self._errors.read_text()

    def after_restart(self, condition):
        def met():
            with suppress(urllib.error.URLError, ConnectionError):
                return condition(status := self.call("status")) and status

        return wait_for(met)
