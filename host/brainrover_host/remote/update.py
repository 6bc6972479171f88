"""Installing a release over SSH, and going back to the one before."""

import logging

from brainrover.admin.layout import MANIFEST
from brainrover.admin.reply import Reply
from brainrover.core.errors import InputError
from brainrover_host.remote.payload import libraries_name, make_payload
from brainrover_host.remote.ssh import Remote
from brainrover_host.remote.target import probe, sudo_password

_log = logging.getLogger(__name__)

_RELEASE_MB = 100
_LIBRARIES_MB = 900  # the wheels, what they unpack to, and the system's packages

# Each script is one line, which any login shell passes on. Its stdin starts with sudo's password.
_PASSWORD = "IFS= read -r password"
_INSTALLER = (
    """printf '%s\\n' "$password" | sudo -S -p '' python3 -B -m brainrover.admin.installer "$@" """
)
_INSTALL = " && ".join(
    (
        _PASSWORD,
        'work=$(mktemp -d "${BRAINROVER_ROOT:-}/var/tmp/brainrover.XXXXXX")',
        """trap 'rm -rf "$work"' EXIT""",
        "trap exit HUP PIPE TERM",
        'cd "$work"',
        "tar -xmf -",
        f"{{ [ -f {MANIFEST} ] || {{ echo 'The transfer was cut short.' >&2; exit 1; }}; }}",
        _INSTALLER,
    )
)
_ROLLBACK = " && ".join(
    (_PASSWORD, '{ cd "${BRAINROVER_ROOT:-}/opt/brainrover/current" || exit 127; }', _INSTALLER)
)


def install(remote: Remote, settings: str | None = None) -> Reply:
    """`settings` is the text of a robot.toml, whose settings the robot is to take."""
    target = probe(remote)
    with_wheels = libraries_name(target.python) not in target.libraries
    needed_mb = _RELEASE_MB + _LIBRARIES_MB * with_wheels
    if target.free_mb < needed_mb:
        raise InputError(
            f"{remote.host} has {target.free_mb} MB free, and this needs {needed_mb} MB. "
            "Remove old run logs from /var/lib/brainrover/logs, or use a larger card."
        )
    password = sudo_password(remote, target)
    payload = make_payload(target.python, with_wheels, settings)
    _log.warning("Sending %.0f MB to %s", max(1, len(payload) / 1e6), remote.host)
    return remote.ask("sh", "-c", _INSTALL, "sh", "install", target.user, stdin=password + payload)


def roll_back(remote: Remote) -> Reply:
    password = sudo_password(remote, probe(remote))
    return remote.ask("sh", "-c", _ROLLBACK, "sh", "rollback", stdin=password)
