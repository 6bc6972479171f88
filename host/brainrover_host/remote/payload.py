"""All that the robot's installer needs, in one tar: the package, the sketch and perhaps wheels.

The laptop fetches the wheels, so the Pi needs neither the internet nor the right time for them.
"""

import hashlib
import io
import json
import logging
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from dataclasses import asdict
from pathlib import Path

import brainrover
import brainrover_host
from brainrover.admin import layout
from brainrover.admin.releases import Manifest
from brainrover.core.errors import InputError
from brainrover.hardware.sketch import APT_PACKAGES, build_sketch, sketch_name
from brainrover.storage.atomic import write_atomic
from brainrover.storage.shipped import ARDUINO, DEPLOY, MODELS
from brainrover_host.remote.plugins import installed_plugins

_log = logging.getLogger(__name__)

# pip takes platforms one by one. The lock's hashes keep out any wheel too new for the Pi.
_PLATFORMS = ["manylinux2014_aarch64", *(f"manylinux_2_{n}_aarch64" for n in range(17, 42))]


def libraries_name(python: str) -> str:
    return f"python{python}-{_sha256(_lock(python).read_bytes())[:12]}"


def make_payload(python: str, with_wheels: bool, settings: str | None = None) -> bytes:
    files = _read_tree(Path(brainrover.__file__).parent, "brainrover")
    for folder in (ARDUINO, DEPLOY, MODELS):  # a checkout has them outside the package
        files |= _read_tree(folder, f"brainrover/_data/{folder.name}")
    # The robot trains with the laptop's own trainers, which it finds as it finds a plug-in.
    trainers = {"brainrover_host": Path(brainrover_host.__file__).parent}
    for name, source in (trainers | installed_plugins()).items():
        name = f"{layout.PLUGINS}/{name}"
        files |= {name: source} if isinstance(source, bytes) else _read_tree(source, name)
    # Named by content, so that an edit is a new release and the same code is the same release.
    content = json.dumps([python, sorted((name, _sha256(data)) for name, data in files.items())])
    release = f"{brainrover.__version__}-{_sha256(content.encode())[:8]}"
    if sketch := _sketch():
        files[layout.SKETCH_HEX] = sketch
    if settings is not None:
        files[layout.SETTINGS] = settings.encode()
    if with_wheels:
        files |= {f"{layout.WHEELS}/{name}": data for name, data in _wheels(python).items()}
    manifest = Manifest(
        release=release,
        libraries=libraries_name(python),
        sketch=sketch_name(),
        toolchain=[] if sketch else list(APT_PACKAGES),
        made_at_s=time.time(),
        sha256={name: _sha256(data) for name, data in files.items()},
    )
    # The manifest goes last, to show that all has come: tar takes a cut between files for the end.
    return _tar({**files, layout.MANIFEST: json.dumps(asdict(manifest)).encode()})


def _read_tree(folder: Path, prefix: str) -> dict[str, bytes]:
    if folder.is_file():
        return {prefix: folder.read_bytes()}
    return {
        f"{prefix}/{inner.as_posix()}": path.read_bytes()
        for path in sorted(folder.rglob("*"))
        for inner in [path.relative_to(folder)]
        if path.is_file() and not any(p == "__pycache__" or p[0] == "." for p in inner.parts)
    }


def _sketch() -> bytes | None:
    try:
        with tempfile.TemporaryDirectory() as scratch:
            return build_sketch(Path(scratch)).read_bytes()
    except InputError:
        _log.warning("This computer has no AVR toolchain, so the robot will build the sketch.")
        return None


def _wheels(python: str) -> dict[str, bytes]:
    """From the cache, if it has them all and they match the lock."""
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    cache = home / "brainrover" / "wheels" / libraries_name(python)
    lock = _lock(python).read_text()
    wheels = {path.name: path.read_bytes() for path in sorted(cache.glob("*.whl"))}
    if len(wheels) == lock.count("==") and all(_sha256(data) in lock for data in wheels.values()):
        return wheels
    _log.warning("Fetching the robot's libraries for Python %s; this is done once", python)
    wheels = _download(python)
    try:
        cache.mkdir(parents=True, exist_ok=True)
        for name, data in wheels.items():
            write_atomic(cache / name, data)
    except (OSError, InputError) as error:
        _log.warning("They could not be kept for next time: %s", error)
    return wheels


def _download(python: str) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps"]
        command += ["--require-hashes", "--only-binary=:all:", f"--python-version={python}"]
        # The lock has settled this, and LiteRT needs a backport that claims an older Python.
        command += ["--ignore-requires-python", *(f"--platform={name}" for name in _PLATFORMS)]
        command += ["--requirement", str(_lock(python)), "--dest", scratch]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            cause = "\n".join(done.stderr.strip().splitlines()[-6:])
            raise InputError(
                f"The robot's libraries could not be fetched:\n{cause}\n"
                "Check this computer's internet connection, and that brainrover has its host extra."
            )
        return {path.name: path.read_bytes() for path in sorted(Path(scratch).glob("*.whl"))}


def _tar(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as tar:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            tar.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


def _lock(python: str) -> Path:
    return DEPLOY / f"requirements-{python}.txt"


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
