"""The part of `deploy` and `rollback` that needs root.

Run in an unpacked payload as `python3 -m brainrover.admin.installer install OWNER`, or in the
current release as `... rollback`.
"""

import fcntl
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from brainrover.admin import layout, releases, standalone, switching, system
from brainrover.admin.reply import Reply, answer
from brainrover.admin.steps import ask, say
from brainrover.core.errors import BrainroverError, InputError


def install(payload: Path, owner: str) -> Reply:
    manifest = releases.read_payload(payload)
    with _alone():
        system.set_clock(manifest.made_at_s)
        changed = system.install_packages(manifest.toolchain) | system.provision(owner)
        changed |= standalone.prepare()
        release = releases.stage(payload, manifest)
        changed |= releases.borrow_lgpio(release)
        given = payload / layout.SETTINGS
        reset = given.exists() and ask(release, "set-settings", stdin=given.read_bytes())
        undo = "undo-settings" if reset and reset.fields["changed"] else ""
        if changed or undo or release != releases.current() or switching.needs_restart(release):
            switching.switch_to(release, undo=(release, undo) if undo else None)
            changed = True
        _take_back(release)
        changed |= switching.install_unit(release) | standalone.follow_settings(release)
    return Reply({"release": release.name, "changed": changed})


def rollback() -> Reply:
    with _alone():
        release = releases.previous()
        if release is None:
            raise InputError("The robot has had only one release, so there is none to go back to.")
        say(f"Going back to release {release.name}")
        leaving = layout.CURRENT.resolve()
        try:
            left = ask(leaving, "set-aside").fields
        except InputError:
            raise
        except BrainroverError as error:  # the earlier release still checks the settings itself
            say(f"Warning: the settings could not be prepared for it: {error}")
            left = {}
        if keys := left.get("set_aside"):
            say(f"It cannot read {', '.join(keys)}: set aside until the next update")
        switching.switch_to(release, (leaving, "take-back"), must_flash=left.get("arduino", False))
        _take_back(release)
    return Reply({"release": release.name})


def _take_back(release: Path) -> None:
    with suppress(BrainroverError):  # a release that cannot do this leaves them set aside
        if keys := ask(release, "take-back").fields.get("taken_back"):
            say(f"Took back {', '.join(keys)}, which a rollback had set aside")


@contextmanager
def _alone() -> Iterator[None]:
    """Hold the lock on the releases, with the robot at rest, and tidy up before and after."""
    layout.HOME.mkdir(parents=True, exist_ok=True)
    lock = os.open(layout.HOME, os.O_RDONLY)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError as error:
        raise InputError("Another update is under way. Try again in a few minutes.") from error
    try:
        switching.refuse_if_busy()
        if layout.TRIAL_UNIT.exists():
            say(f"An earlier update was killed half way. {switching.end_trial()}")
        yield
    finally:
        if not layout.TRIAL_UNIT.exists():
            releases.prune()
        os.close(lock)


def main() -> None:
    os.umask(0o022)
    os.environ["DEBIAN_FRONTEND"] = "noninteractive"
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit("The update was interrupted."))
    if sys.argv[1] == "install":
        answer(lambda: install(Path.cwd(), sys.argv[2]))
    else:
        answer(rollback)


if __name__ == "__main__":
    main()
