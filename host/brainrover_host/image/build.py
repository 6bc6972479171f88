"""From the official image to one person's. Only the boot partition is changed."""

import logging
import lzma
import os
import re
from pathlib import Path

from brainrover.core.errors import InputError
from brainrover.storage.atomic import replacing
from brainrover_host.image.first_boot import first_boot_files
from brainrover_host.image.partitions import Partitions, find_tools
from brainrover_host.image.settings import Settings
from brainrover_host.remote.payload import make_payload
from brainrover_host.remote.target import NEEDED_SYSTEM, PYTHONS

_log = logging.getLogger(__name__)

_XZ_MAGIC = b"\xfd7zXZ\0"
_CHUNK_BYTES = 1 << 20
_HELPERS = {  # that the first boot calls, with cloud-init and without
    True: ("/usr/bin/cloud-init",),
    False: ("/usr/lib/raspberrypi-sys-mods/imager_custom", "/usr/lib/userconf-pi/userconf"),
}


def build_image(base: Path, out: Path, settings: Settings) -> None:
    find_tools()
    if not (base.is_file() and os.access(base, os.R_OK)):
        raise InputError(f"Cannot read {base}. Download Raspberry Pi OS Lite (64-bit) first.")
    if out.exists() and (not out.is_file() or out.samefile(base)):
        raise InputError(f"Cannot write the image to {out}. Name a new file with --out.")
    with replacing(out, 0o600) as scratch:  # it will hold the Wi-Fi password
        _log.warning("Unpacking %s", base)
        _unpack(base, scratch)
        image = Partitions(scratch, str(base))
        python = _check_system(image, base)
        cloud_init = image.read_boot("meta-data") is not None
        _check_helpers(image, base, cloud_init)
        texts = first_boot_files(settings, _check_unused(image, base), cloud_init)
        files = {name: text.encode() for name, text in texts.items()}
        image.write_boot(files | {"brainrover/payload.tar": make_payload(python, with_wheels=True)})


def _unpack(base: Path, path: Path) -> None:
    with base.open("rb") as head:
        packed = head.read(len(_XZ_MAGIC)) == _XZ_MAGIC
    with lzma.open(base) if packed else base.open("rb") as source, path.open("wb") as file:
        try:
            while chunk := source.read(_CHUNK_BYTES):
                if chunk == bytes(len(chunk)):
                    file.seek(len(chunk), 1)  # a hole takes no space
                else:
                    file.write(chunk)
        except (EOFError, lzma.LZMAError) as error:
            raise InputError(f"{base} is damaged or cut short. Download it again.") from error
        file.truncate()


def _check_system(image: Partitions, base: Path) -> str:
    """Returns the version of its Python."""
    found = re.search(r"^VERSION_CODENAME=(\w+)", image.read_root("/usr/lib/os-release"), re.M)
    suite = found[1] if found else "an unknown system"
    if suite not in PYTHONS:
        raise InputError(f"{base} holds {suite}. {NEEDED_SYSTEM}")
    if not image.root_has("/usr/lib/aarch64-linux-gnu/libc.so.6"):
        raise InputError(f"{base} holds a 32-bit system. {NEEDED_SYSTEM}")
    return PYTHONS[suite]


def _check_helpers(image: Partitions, base: Path, cloud_init: bool) -> None:
    """Without them the Pi would start with no account and no Wi-Fi, and could not say so."""
    if missing := [path for path in _HELPERS[cloud_init] if not image.root_has(path)]:
        raise InputError(
            f"{base} lacks {' and '.join(missing)}, which its first boot needs. "
            "Use the official Raspberry Pi OS Lite (64-bit), as downloaded."
        )


def _check_unused(image: Partitions, base: Path) -> str:
    """Returns its kernel command line. A used image may hold someone's password or host keys."""
    cmdline = image.read_boot("cmdline.txt")
    if cmdline is None:
        raise InputError(f"{base} has no cmdline.txt, so it is not for a Pi. {NEEDED_SYSTEM}")
    traces = ("firstrun.sh", "custom.toml", "userconf.txt", "brainrover/settings")
    booted = image.root_has("/etc/ssh/ssh_host_ed25519_key") and image.root_has(
        "/var/lib/systemd/random-seed"
    )
    if booted or any(image.read_boot(name) is not None for name in traces):
        raise InputError(
            f"{base} has been set up or booted before. Use the official image, as downloaded."
        )
    return cmdline
