"""`brainrover-robot run --sim` as a real process, on loopback."""

import json
import os
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

from brainrover.storage.data_folder import Store

BIN = Path(sys.executable).parent


class RunningRobot:
    def __init__(self, folder, programs=BIN):
        self.store = Store(folder)
        self._command = [programs / "brainrover-robot", "run", "--sim", "--port", "0"]

    def __enter__(self):
        environment = {k: v for k, v in os.environ.items() if k != "BRAINROVER_TOKEN"}
        self.process = subprocess.Popen(
            [*self._command, "--data", self.store.folder],
            stdout=subprocess.PIPE,
            text=True,
            env=environment,
            start_new_session=True,  # Linux then gives it a fair share beside a busy browser
        )
        self.link = self.process.stdout.readline().split()[-1]
        self.url, _, self.token = self.link.partition("/#token=")
        self.wait_for(lambda status: status["readiness"] == "ready")
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.communicate(timeout=60)

    def call(self, name, body=None):
        data = None if body is None else json.dumps(body).encode()
        headers = {"Authorization": f"Bearer {self.token}"}
        request = urllib.request.Request(f"{self.url}/api/{name}", data, headers)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(request, timeout=60) as response:
            return json.load(response)

    def drive_until(self, condition, start, seconds=90):
        """A stall of this machine rightly stops the robot. Then `start` again, as a user would."""
        for _ in range(6):
            start()
            with suppress(AssertionError):  # it may have been refused, or stopped already
                self.wait_for(lambda status: status["armed"], 5)
            status = self.wait_for(lambda status: condition(status) or not status["armed"], seconds)
            if status["armed"]:
                return status
        raise AssertionError(status["reason"])

    def wait_for(self, condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not condition(status := self.call("status")):
            assert time.monotonic() < deadline, {**status, "simulation": None}
            time.sleep(0.05)
        return status
