"""Changing the release that runs: try it, and keep it only if it proves healthy.

During the trial only a unit in /run names the new release. So after a power cut the old one
starts, and its unit flashes its own sketch again.
"""

from contextlib import suppress
from pathlib import Path

from brainrover.admin import layout, releases
from brainrover.admin.steps import ask, link, put, run, say, succeeds
from brainrover.core.errors import BrainroverError, InputError

_WANTED = layout.ROOT / "etc/systemd/system/multi-user.target.wants" / layout.SERVICE


def refuse_if_busy() -> None:
    """A release too broken to say is not waited for: stopping it stops the motors."""
    busy = ""
    if release := releases.current():
        with suppress(BrainroverError):
            busy = ask(release, "busy").fields["busy"]
    if busy:
        raise InputError(f"{busy} Nothing has changed.")


def needs_restart(release: Path) -> bool:
    """Whether the current release is down, or has an Arduino that may need its sketch."""
    if not succeeds("systemctl", "is-active", layout.SERVICE):
        return True
    try:
        return bool(ask(release, "health").fields["sketch_in_doubt"])
    except BrainroverError:
        return True


def switch_to(
    release: Path, undo: tuple[Path, str] | None = None, must_flash: bool = False
) -> None:
    """`undo` is a release and a verb that put the settings back, should this fail."""
    old = releases.current()
    try:
        say("Checking the settings and the model with it")
        ask(release, "check")
        refuse_if_busy()
    except BaseException:
        _undo(undo)
        raise
    try:
        _try(release, first=old in (None, release), must_flash=must_flash)
        say(f"Release {release.name} is healthy")
    except BaseException as error:
        _undo(undo)
        outcome = end_trial()
        if isinstance(error, BrainroverError):
            raise BrainroverError(f"Release {release.name} failed: {error}\n{outcome}") from error
        raise
    releases.make_current(release)
    install_unit(release)


def install_unit(release: Path) -> bool:
    """Have the current release start at boot. Returns whether anything changed."""
    changed = put(layout.UNIT, _unit(release, layout.CURRENT)) | link(_WANTED, layout.UNIT)
    if changed or layout.TRIAL_UNIT.exists():
        layout.TRIAL_UNIT.unlink(missing_ok=True)
        run("systemctl", "daemon-reload")
    return changed


def end_trial() -> str:
    """Go back to the current release and its sketch, and say how that went. Prints nothing."""
    succeeds("systemctl", "stop", layout.SERVICE)
    old = releases.current()
    if old is None:
        layout.TRIAL_UNIT.unlink(missing_ok=True)
        succeeds("systemctl", "daemon-reload")
        return "There is no earlier release to go back to."
    try:
        install_unit(old)
        run("systemctl", "start", layout.SERVICE)  # which flashes its sketch, if that has changed
    except BrainroverError as error:
        return f"Release {old.name} is still the current one, but does not start either: {error}"
    return f"The robot is back on release {old.name}."


def _undo(undo: tuple[Path, str] | None) -> None:
    if undo:
        with suppress(BrainroverError):
            ask(*undo)


def _has_flashed(release: Path) -> bool:
    seen = layout.DATA / layout.SKETCH_SEEN
    return seen.exists() and seen.read_bytes() == (release / layout.SKETCH_VERSION).read_bytes()


def _try(release: Path, first: bool, must_flash: bool) -> None:
    put(layout.TRIAL_UNIT, _unit(release, release))
    run("systemctl", "daemon-reload")
    say("Stopping the service")
    run("systemctl", "stop", layout.SERVICE)
    say("Checking the Arduino's sketch")
    try:
        say(ask(release, "sketch").fields["outcome"])
    except BrainroverError as error:
        if not first:
            raise
        # There is no other sketch to go back to, and the maker needs `doctor` to find the fault.
        say(f"Warning: {error}")
    if must_flash and not _has_flashed(release):
        raise BrainroverError(
            "It cannot find the Arduino, so it cannot give it its own sketch. Set motors.port."
        )
    say("Starting the service")
    try:
        run("systemctl", "start", layout.SERVICE)
        ask(release, "health")
    except BrainroverError as error:
        log = run("journalctl", f"--unit={layout.SERVICE}", "--lines=20", "--output=cat")
        raise BrainroverError(f"{error}\nIts log ends:\n{log.rstrip()}") from error


def _unit(release: Path, reached_by: Path) -> str:
    template = release / "brainrover/_data/deploy" / layout.SERVICE
    return template.read_text().replace("@RELEASE@", str(reached_by))
