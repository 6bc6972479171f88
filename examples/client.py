"""A client of the robot's API: drive a step, turn, and stop. It needs only Python.

    python examples/client.py 'http://brainrover.local:8080/#token=...'

The link is the one that `brainrover-robot link` shows, or that `brainrover-robot run --sim` prints.
Every move passes the robot's safety gate. If this program dies, the robot stops by itself.
"""

import json
import sys
import time
import urllib.error
import urllib.request
from typing import Any


class Robot:
    def __init__(self, link: str) -> None:
        self._url, _, self._token = link.partition("/#token=")

    def call(self, name: str, fields: dict[str, Any] | None = None) -> dict[str, Any]:
        """Read with no fields, or act with them. An action answers with the status."""
        body = None if fields is None else json.dumps(fields).encode()
        headers = {"Authorization": f"Bearer {self._token}"}
        request = urllib.request.Request(f"{self._url}/api/{name}", body, headers)
        try:
            with urllib.request.urlopen(request, timeout=10) as response:
                return json.load(response)
        except urllib.error.HTTPError as error:
            sys.exit(f"The robot refused: {json.load(error)['error']}")
        except OSError as error:
            sys.exit(f"The robot did not answer ({error}). Check the link.")

    def move(self, command: str) -> None:
        """Give a command, and wait until the move is over. Reading the status keeps us in touch."""
        self.call("command", {"command": command})
        while True:
            time.sleep(0.2)
            status = self.call("status")
            if not status["armed"]:
                sys.exit(f"The robot stopped: {status['reason']}")
            if status["controller"]["waiting"]:
                print(f"{command}: done")
                return


def main() -> None:
    if len(sys.argv) != 2 or "/#token=" not in sys.argv[1]:
        sys.exit(__doc__)
    robot = Robot(sys.argv[1])
    robot.call("settings", {"controller": "step"})
    time.sleep(1)  # the robot opens its devices afresh
    while (readiness := robot.call("status")["readiness"]) == "no_motors":
        print(f"Waiting: {readiness}", file=sys.stderr)
        time.sleep(1)
    robot.call("arm", {"mode": "commands"})
    try:
        for command in ("forward", "left"):
            robot.move(command)
    finally:
        robot.call("stop", {})


if __name__ == "__main__":
    main()
