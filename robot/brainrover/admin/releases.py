"""Releases side by side. Each is a virtual environment that borrows a folder of libraries."""

import hashlib
import json
import shutil
import sys
import venv
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from brainrover.admin import layout
from brainrover.admin.steps import ask, link, run, say
from brainrover.core.errors import BrainroverError
from brainrover.storage.shipped import DEPLOY

_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
_SITE = f"lib/python{_PYTHON}/site-packages"
_WHOLE = ".whole"
_PROGRAM = """\
#!{python} -I
import os

from brainrover.cli import main

data = os.environ.setdefault("BRAINROVER_HOME", {data!r})
if not os.access(".", os.W_OK):  # lgpio makes a pipe in the working folder
    os.chdir(data)
main()
"""


@dataclass(frozen=True)
class Manifest:
    """What a payload holds. It is read by the installer that came in the same payload."""

    release: str
    libraries: str
    sketch: str  # its version and build
    toolchain: list[str]  # packages to build the sketch with, if the laptop could not
    made_at_s: float
    sha256: dict[str, str]


def read_payload(folder: Path) -> Manifest:
    manifest = Manifest(**json.loads((folder / layout.MANIFEST).read_bytes()))
    for name, sha256 in manifest.sha256.items():
        path = folder / name
        if not path.is_file() or hashlib.sha256(path.read_bytes()).hexdigest() != sha256:
            raise BrainroverError(f"{name} did not arrive whole. Nothing changed; deploy again.")
    return manifest


def current() -> Path | None:
    return layout.CURRENT.resolve() if layout.CURRENT.exists() else None


def previous() -> Path | None:
    path = layout.CURRENT / layout.PREVIOUS
    return path.resolve() if path.exists() else None


def stage(payload: Path, manifest: Manifest) -> Path:
    """Put the payload's release beside the others, without touching the one that runs."""
    libraries, release = layout.LIBRARIES / manifest.libraries, layout.RELEASES / manifest.release
    if not libraries.is_dir():
        say("Installing the libraries; this takes a few minutes")
        _install_libraries(payload / layout.WHEELS, libraries)
    if not (release / _WHOLE).exists():
        say(f"Unpacking release {release.name}")
        _unpack(payload, release, libraries)
        (release / layout.SKETCH_VERSION).write_text(manifest.sketch)
        ask(release, "prepare", as_root=True)
        run("sync", "--file-system", release)
        (release / _WHOLE).touch()
    return release


def borrow_lgpio(release: Path) -> bool:
    """lgpio has no wheel for the Pi. Only its two files are taken: not the system's numpy."""
    specs = [find_spec(name) for name in ("lgpio", "_lgpio")]
    files = [Path(spec.origin) for spec in specs if spec and spec.origin]
    changed = [link(release / _SITE / file.name, file) for file in files]
    return any(changed)


def make_current(release: Path) -> None:
    """The link to the one before is inside the release, so that one rename changes both."""
    if (old := current()) and old != release:
        link(release / layout.PREVIOUS, old)
    link(layout.CURRENT, release)


def prune() -> None:
    """Keep the current release, the one before, and their libraries."""
    kept = {release for release in (current(), previous()) if release}
    if not kept:
        return  # a first installation that is tried again should not start from nothing
    kept |= {(release / "libraries").resolve() for release in kept}
    for folder in (*layout.RELEASES.glob("*"), *layout.LIBRARIES.glob("*")):
        if folder.resolve() not in kept:
            # Renamed first, so that a half-removed folder is never taken for a whole one.
            doomed = folder if folder.suffix == ".part" else folder.rename(_scratch(folder))
            shutil.rmtree(doomed, ignore_errors=True)


def _install_libraries(wheels: Path, libraries: Path) -> None:
    pip = next(wheels.glob("pip-*.whl"), None)
    if pip is None:
        raise BrainroverError("The robot's libraries went missing just now. Deploy again.")
    scratch = _scratch(libraries)
    scratch.mkdir(parents=True)
    run(
        # pip unpacks in TMPDIR first, and /tmp may be a share of the Pi's memory.
        *("env", f"TMPDIR={scratch}", sys.executable, "-I", pip / "pip", "install", "--quiet"),
        *("--isolated", "--no-index", "--no-cache-dir", "--no-deps", "--no-compile"),
        *("--only-binary=:all:", "--require-hashes", "--ignore-requires-python"),
        *("--find-links", wheels, "--target", scratch),
        *("--requirement", DEPLOY / f"requirements-{_PYTHON}.txt"),
    )
    run("sync", "--file-system", scratch)
    scratch.rename(libraries)


def _unpack(payload: Path, release: Path, libraries: Path) -> None:
    shutil.rmtree(release, ignore_errors=True)
    venv.create(release, symlinks=True)
    shutil.copytree(payload / "brainrover", release / "brainrover")
    (release / _SITE / "brainrover").symlink_to(release / "brainrover")
    if (payload / layout.PLUGINS).is_dir():
        shutil.copytree(payload / layout.PLUGINS, release / _SITE, dirs_exist_ok=True)
    (release / "libraries").symlink_to(libraries)
    search = f"import site; site.addsitedir({str(libraries)!r})\n"
    (release / _SITE / "libraries.pth").write_text(search)
    program = release / layout.PROGRAM
    program.write_text(_PROGRAM.format(python=release / "bin/python", data=str(layout.DATA)))
    program.chmod(0o755)
    if (payload / layout.SKETCH_HEX).exists():
        shutil.copyfile(payload / layout.SKETCH_HEX, release / layout.SKETCH_HEX)


def _scratch(folder: Path) -> Path:
    scratch = folder.with_name(f"{folder.name}.part")
    shutil.rmtree(scratch, ignore_errors=True)
    return scratch
