"""Writing a card. The only real device is a loop device that the test made."""

import io
import os
import subprocess
from pathlib import Path

import pytest

from brainrover.core.errors import BrainroverError, InputError
from brainrover_host.commands.deploy import deploy
from brainrover_host.image import card, disks
from tests.deploy.standin import END_AT, make_base
from tests.needs import missing, need_tool


@pytest.fixture
def image(tmp_path):
    return make_base(tmp_path / "-my 'robot'.img")


@pytest.fixture
def loop(tmp_path):
    backing = tmp_path / "card"
    backing.write_bytes(b"\xa5" * (END_AT + (1 << 20)))
    made = subprocess.run(
        [need_tool("losetup"), "--find", "--show", backing], capture_output=True, text=True
    )
    if made.returncode:
        missing("Leave to make a loop device")
    yield Path(made.stdout.strip())
    subprocess.run([need_tool("losetup"), "--detach", made.stdout.strip()], check=True)


def test_a_card_is_written_only_once_its_name_is_typed(image, loop, monkeypatch, capsys):
    for typed in ("", "yes\n"):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        with pytest.raises(InputError, match="not confirmed"):
            deploy(disk=loop, image=image)
    assert loop.read_bytes() == b"\xa5" * (END_AT + (1 << 20))
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{loop}\n"))
    deploy(disk=loop, image=image)
    assert (image.parent / "card").read_bytes()[:END_AT] == image.read_bytes()
    assert "verified" in capsys.readouterr().out


def test_a_card_that_forgets_is_found_out(image, loop, monkeypatch):
    flush = card._flush

    def flush_and_forget(file):
        flush(file)
        with (image.parent / "card").open("r+b") as backing:  # behind the kernel's cache
            backing.write(b"lost")

    monkeypatch.setattr(card, "_flush", flush_and_forget)
    with pytest.raises(BrainroverError, match="does not hold what was written"):
        deploy(disk=loop, image=image, yes=True)


def test_a_mounted_card_is_refused(image, loop, tmp_path):
    subprocess.run([need_tool("mke2fs"), "-qF", "-text4", loop], check=True)
    (tmp_path / "mount").mkdir()
    subprocess.run(["mount", loop, tmp_path / "mount"], check=True)
    try:
        with pytest.raises(InputError, match="is mounted at"):
            deploy(disk=loop, image=image, yes=True)
        with pytest.raises(InputError, match="busy"):  # as if mounted after the check
            card.write_card(image, loop)
    finally:
        subprocess.run(["umount", tmp_path / "mount"], check=True)


def test_a_small_card_a_plain_file_and_a_wrong_image_are_refused(image, loop, tmp_path):
    with pytest.raises(InputError, match="is not a disk"):
        deploy(disk=tmp_path / "card", image=image, yes=True)
    with pytest.raises(InputError, match="not a Raspberry Pi OS image"):
        deploy(disk=loop, image=tmp_path / "card", yes=True)
    with pytest.raises(InputError, match="brainrover image BASE"):
        deploy(disk=loop, image=tmp_path / "absent.img", yes=True)
    os.truncate(image, 2 * END_AT)
    with pytest.raises(InputError, match="too small"):
        deploy(disk=loop, image=image, yes=True)


def linux(mount=None, inside=None, **changes):
    part = {"type": "part", "mountpoint": mount, "children": [inside] if inside else []}
    top = {"name": "made-up", "type": "disk", "size": 32e9, "rm": True, "ro": False, "tran": "usb"}
    top |= {"model": "Reader", "mountpoint": None, "children": [part]}
    return disks.from_lsblk(Path("/dev/made-up"), {"blockdevices": [top | changes]})


def macos(part=None, **changes):
    info = {"DeviceNode": "/dev/disk99", "DeviceIdentifier": "disk99", "Size": 32e9}
    info |= {"WholeDisk": True, "Internal": True, "RemovableMedia": True, "WritableMedia": True}
    listing = {"AllDisksAndPartitions": [{"Partitions": [part or {"Content": "Windows_FAT_32"}]}]}
    return disks.from_diskutil(info | changes, listing)


@pytest.mark.parametrize(
    ("disk", "message"),
    [
        (linux(rm=False, tran="nvme"), "system disk"),
        (linux(mount="/"), "system disk"),
        (linux(mount="[SWAP]"), "system disk"),
        (linux(inside={"type": "lvm", "mountpoint": None}), "system disk"),
        (linux(mount="/media/ann/bootfs"), "mounted at /media/ann/bootfs"),
        (linux(type="part"), "not a whole disk"),
        (linux(ro=True), "lock switch"),
        (macos(RemovableMedia=False), "system disk"),
        (macos({"Content": "Apple_APFS"}, Internal=False), "system disk"),
        (macos({"MountPoint": "/Volumes/bootfs"}), "mounted at /Volumes/bootfs"),
        (macos(WholeDisk=False), "not a whole disk"),
    ],
)
def test_listings_of_disks_that_must_be_left_alone(disk, message):
    with pytest.raises(InputError, match=message):
        disks.check_card(disk, 3e9)


def test_listings_of_cards(monkeypatch):
    for disk in (linux(), macos()):
        disks.check_card(disk, 3e9)
    assert macos().raw_path == Path("/dev/rdisk99")
    for kind in ("SD", "MMC"):
        monkeypatch.setattr(disks, "_mmc_type", lambda _, kind=kind: kind)
        assert linux(name="mmcblk99", rm=False, tran=None).removable == (kind == "SD")
