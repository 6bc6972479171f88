"""The two partitions of a Raspberry Pi OS image, reached without root and without mounting."""

import os
import shutil
import struct
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from brainrover.core.errors import InputError

_SECTOR_BYTES = 512
_FAT, _LINUX = (0x0B, 0x0C, 0x0E), 0x83
_PACKAGES = {"mcopy": "mtools", "mtype": "mtools", "debugfs": "e2fsprogs"}
_OFF_THE_PATH = ("/usr/sbin", "/opt/homebrew/opt/e2fsprogs/sbin", "/usr/local/opt/e2fsprogs/sbin")


def find_tools() -> dict[str, str]:
    search = os.pathsep.join([os.environ.get("PATH", ""), *_OFF_THE_PATH])
    found = {name: shutil.which(name, path=search) or "" for name in _PACKAGES}
    if missing := " ".join(sorted({_PACKAGES[name] for name in found if not found[name]})):
        raise InputError(f"Run `sudo apt install {missing}` or `brew install {missing}` first.")
    return found


def read_table(path: Path, name: str) -> tuple[int, int]:
    """Where the boot and the root partition start, in bytes. `name` is for messages."""
    with path.open("rb") as file:
        mbr = file.read(_SECTOR_BYTES).ljust(_SECTOR_BYTES)
    boot, root = struct.iter_unpack("<4xB3xII", mbr[446:478])
    if mbr[510:] != b"\x55\xaa" or boot[0] not in _FAT or root[0] != _LINUX:
        raise InputError(f"{name} is not a Raspberry Pi OS image. Name the .img or .img.xz file.")
    if path.stat().st_size < (root[1] + root[2]) * _SECTOR_BYTES:
        raise InputError(f"{name} is cut short. Download or make it again.")
    return boot[1] * _SECTOR_BYTES, root[1] * _SECTOR_BYTES


class Partitions:
    def __init__(self, path: Path, name: str) -> None:
        boot, root = read_table(path, name)
        self._path, self._name, self._tools = path.absolute(), name, find_tools()
        self._boot, self._root = f"image@@{boot}", f"image?offset={root}"

    def read_boot(self, name: str) -> str | None:
        done = self._run("mtype", "-i", self._boot, f"::{name}")
        return None if done.returncode else done.stdout

    def read_root(self, path: str) -> str:
        """Empty if there is no such file."""
        return self._run("debugfs", "-R", f"cat {path}", self._root).stdout

    def root_has(self, path: str) -> bool:
        return "Inode:" in self._run("debugfs", "-R", f"stat {path}", self._root).stdout

    def write_boot(self, files: Mapping[str, bytes]) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            for name, data in files.items():
                Path(scratch, name).parent.mkdir(exist_ok=True)
                Path(scratch, name).write_bytes(data)
            sources = map(str, Path(scratch).iterdir())
            done = self._run("mcopy", "-i", self._boot, "-s", "-Q", "-D", "o", *sources, "::")
        if done.returncode:
            raise InputError(
                f"brainrover cannot be added to the boot partition of {self._name} "
                f"({done.stderr.strip()}). Use an official image, as it was downloaded."
            )

    def _run(self, tool: str, *arguments: str) -> subprocess.CompletedProcess[str]:
        # Both tools find options inside the image's name, so they are shown a plain one.
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "image").symlink_to(self._path)
            return subprocess.run(
                [self._tools[tool], *arguments],
                cwd=folder,
                env=os.environ | {"MTOOLS_SKIP_CHECK": "1"},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
            )
