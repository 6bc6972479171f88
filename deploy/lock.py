"""Lock the robot's dependencies for each Python of Raspberry Pi OS. Run by `make lock`."""

import subprocess
import sys
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
PLATFORMS = {"3.11": "aarch64-manylinux_2_36", "3.13": "aarch64-manylinux_2_40"}
# Only mne-lsl asks for these, and the robot takes nothing but liblsl from it.
UNUSED = [
    "certifi",
    "charset-normalizer",
    "click",
    "colorama",
    "decorator",
    "jinja2",
    "lazy-loader",
    "markupsafe",
    "mne",
    "platformdirs",
    "pooch",
    "psutil",
    "pyqtgraph",
    "qtpy",
    "requests",
    "urllib3",
]


def lock(python: str, platform: str) -> str:
    """Names, versions and the hashes of the Pi's wheels alone: no URL, so any mirror will do."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--format=pylock.toml"]
    command += [str(HERE.parent / "pyproject.toml"), "-", "--only-binary=:all:"]
    command += ["--extra=pi", "--extra=train", "--extra=lsl"]
    command += [f"--no-emit-package={name}" for name in UNUSED]
    command += [f"--python-version={python}", f"--python-platform={platform}"]
    # The Pi has no pip of its own to install the others with.
    resolved = subprocess.check_output(command, input="pip\n", text=True)
    lines = [f"# 64-bit Raspberry Pi OS with Python {python}. Written by `make lock`."]
    for package in tomllib.loads(resolved)["packages"]:
        hashes = [f"--hash=sha256:{wheel['hashes']['sha256']}" for wheel in package["wheels"]]
        lines.append(" \\\n    ".join([f"{package['name']}=={package['version']}", *hashes]))
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for python, platform in PLATFORMS.items():
        (HERE / f"requirements-{python}.txt").write_text(lock(python, platform))
