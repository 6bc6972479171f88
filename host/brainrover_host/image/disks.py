"""Telling a card that may be erased from a disk that must not be, on Linux and macOS."""

import json
import plistlib
import subprocess
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from brainrover.core.errors import InputError

_LSBLK_COLUMNS = "NAME,TYPE,SIZE,RM,RO,TRAN,MODEL,MOUNTPOINT"
_SYSTEM_MOUNTS = {"/", "/boot", "/boot/efi", "/boot/firmware", "/home", "/usr", "/var", "[SWAP]"}


@dataclass(frozen=True)
class Disk:
    path: Path
    raw_path: Path  # the one to write to
    model: str
    size_bytes: int
    whole: bool
    removable: bool
    read_only: bool
    mounts: tuple[str, ...]
    held: bool  # by LVM, RAID or encryption

    def __str__(self) -> str:
        return f"{self.path} ({self.model or 'no name'}, {self.size_bytes / 1e9:.1f} GB)"


def find_card(device: Path, image_bytes: int) -> Disk:
    lister = "diskutil list" if sys.platform == "darwin" else "lsblk"
    device = device.resolve()
    if not device.is_block_device():
        raise InputError(f"{device} is not a disk. Find the card's device with `{lister}`.")
    if sys.platform == "darwin":
        info, listing = (_output("diskutil", v, "-plist", str(device)) for v in ("info", "list"))
        disk = from_diskutil(plistlib.loads(info), plistlib.loads(listing))
    else:
        listing = _output("lsblk", "--json", "--bytes", f"--output={_LSBLK_COLUMNS}", str(device))
        disk = from_lsblk(device, json.loads(listing))
    check_card(disk, image_bytes)
    return disk


def check_card(disk: Disk, image_bytes: int) -> None:
    if not disk.whole:
        raise InputError(f"{disk} is not a whole disk. Name the card, not one of its partitions.")
    if not disk.removable or disk.held or _SYSTEM_MOUNTS & set(disk.mounts):
        raise InputError(f"{disk} looks like a system disk, so it is left alone. Name the card.")
    if disk.mounts:
        raise InputError(
            f"{disk} is mounted at {', '.join(disk.mounts)}. If it is the card, unmount it first "
            "(umount, or diskutil unmountDisk on macOS), without ejecting it."
        )
    if disk.read_only:
        raise InputError(f"{disk} is read-only. Slide the card's lock switch.")
    if disk.size_bytes < image_bytes:
        raise InputError(f"{disk} is too small for {image_bytes / 1e9:.1f} GB. Use a larger card.")


def from_lsblk(device: Path, listing: Mapping[str, Any]) -> Disk:
    (top,) = listing["blockdevices"]
    parts = list(_family(top))
    # A built-in reader's card is not marked removable; soldered eMMC has the same kind of name.
    in_reader = top["name"].startswith("mmcblk") and _mmc_type(top["name"]) == "SD"
    return Disk(
        path=device,
        raw_path=device,
        model=(top["model"] or "").strip(),
        size_bytes=int(top["size"] or 0),
        whole=top["type"] in ("disk", "loop"),
        removable=top["rm"] is True or top["tran"] == "usb" or top["type"] == "loop" or in_reader,
        read_only=top["ro"] is True,
        mounts=tuple(part["mountpoint"] for part in parts if part["mountpoint"]),
        held=any(part["type"] != "part" for part in parts[1:]),
    )


def from_diskutil(info: Mapping[str, Any], listing: Mapping[str, Any]) -> Disk:
    disks = listing["AllDisksAndPartitions"]
    parts = [part for disk in disks for part in (disk, *disk.get("Partitions", ()))]
    return Disk(
        path=Path(info["DeviceNode"]),
        raw_path=Path("/dev", f"r{info['DeviceIdentifier']}"),  # not cached, and much faster
        model=info.get("MediaName", ""),
        size_bytes=info["Size"],
        whole=info["WholeDisk"],
        removable=info.get("RemovableMedia", False) or not info.get("Internal", True),
        read_only=not info.get("WritableMedia", True),
        mounts=tuple(part["MountPoint"] for part in parts if part.get("MountPoint")),
        held=any("APFS" in part.get("Content", "") or "APFSVolumes" in part for part in parts),
    )


def _family(device: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    yield device
    for child in device.get("children", ()):
        yield from _family(child)


def _mmc_type(name: str) -> str:
    path = Path("/sys/block", name, "device/type")
    return path.read_text().strip() if path.exists() else ""


def _output(*command: str) -> bytes:
    try:
        return subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError) as error:
        raise InputError(
            f"{command[0]} cannot describe {command[-1]}, so it is left alone. Is the card in?"
        ) from error
