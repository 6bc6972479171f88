"""Where things are on a deployed robot."""

import os
from pathlib import Path

# Lets a folder stand in for the robot's disk in tests. deploy/probe.sh honours it too.
ROOT = Path(os.environ.get("BRAINROVER_ROOT") or "/")

USER = "brainrover"
SERVICE = "brainrover.service"

DATA = ROOT / "var/lib/brainrover"
HOME = ROOT / "opt/brainrover"
RELEASES = HOME / "releases"
LIBRARIES = HOME / "libraries"  # one folder for each lock file, shared between releases
CURRENT = HOME / "current"

UNIT = ROOT / "usr/local/lib/systemd/system" / SERVICE
# systemd prefers this one, and a power cut removes it.
TRIAL_UNIT = ROOT / "run/systemd/system" / SERVICE

# Inside a release.
PROGRAM = "bin/brainrover-robot"
PREVIOUS = "previous"
SKETCH_HEX = "sketch.hex"
SKETCH_VERSION = "sketch-version"

# Inside the data folder: the sketch that the Arduino was last seen to run, and robot.toml then.
SKETCH_SEEN = ".sketch-version"
SKETCH_SETTINGS = ".sketch-settings"

# Inside a payload, beside the package itself and SKETCH_HEX.
MANIFEST = "payload.json"
WHEELS = "wheels"
PLUGINS = "plugins"
SETTINGS = "robot.toml"
