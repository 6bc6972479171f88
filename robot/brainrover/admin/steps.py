"""What the installer's steps are made of: progress, other programs, and files that are kept."""

import os
import subprocess
import sys
from pathlib import Path

from brainrover.admin import layout
from brainrover.admin.reply import Reply, read_reply
from brainrover.core.errors import BrainroverError
from brainrover.storage.atomic import write_atomic

_TIMEOUT_S = 1800  # unpacking SciPy onto a slow card takes minutes


def say(text: str) -> None:
    """Raises OSError once the connection is cut, which is how the installer learns of it."""
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: str | Path) -> bool:
    return _execute(command).returncode == 0


def run(*command: str | Path) -> str:
    done = _execute(command)
    if done.returncode:
        raise _failure(done)
    return done.stdout.decode(errors="replace")


def ask(release: Path, verb: str, as_root: bool = False, stdin: bytes = b"") -> Reply:
    """Have a release do something with its own code, which may be older or newer than this."""
    sudo = () if as_root else ("sudo", "-u", layout.USER, "--")
    done = _execute((*sudo, release / layout.PROGRAM, "admin", verb), stdin)
    if reply := read_reply(done.stdout):
        return reply
    raise _failure(done)


def put(path: Path, text: str, mode: int = 0o644) -> bool:
    """Make a file hold this text. Returns whether that changed it."""
    data = text.encode(errors="surrogateescape")
    if path.is_file() and path.read_bytes() == data:
        return False
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomic(path, data, mode)
    return True


def link(path: Path, target: Path) -> bool:
    """Make a symbolic link lead to `target`, atomically. Returns whether that changed it."""
    if path.is_symlink() and path.readlink() == target:
        return False
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.part")
    scratch.unlink(missing_ok=True)
    scratch.symlink_to(target)
    scratch.replace(path)
    run("sync", path.parent)
    return True


def _execute(
    command: tuple[str | Path, ...], stdin: bytes = b""
) -> subprocess.CompletedProcess[bytes]:
    words = [os.fspath(word) for word in command]
    try:
        return subprocess.run(words, input=stdin, capture_output=True, cwd="/", timeout=_TIMEOUT_S)
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(words, 127, b"", str(error).encode())


def _failure(done: subprocess.CompletedProcess[bytes]) -> BrainroverError:
    lines = (done.stdout + done.stderr).decode(errors="replace").strip().splitlines()
    output = "".join(f"\n  {line}" for line in lines[-12:])
    return BrainroverError(f"`{' '.join(done.args)[:200]}` failed ({done.returncode}).{output}")
