"""A small image laid out as Raspberry Pi OS's is: an MBR, FAT32 `bootfs` and ext4 `rootfs`."""

import subprocess
import tempfile
from pathlib import Path

from tests.needs import need_tool

BOOT_AT, ROOT_AT, END_AT = 4 << 20, 40 << 20, 44 << 20
KEY = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI" + "A" * 43

_CMDLINE = "console=serial0,115200 console=tty1 root=PARTUUID=0a0b0c0d-02 rootfstype=ext4 rootwait"


def _run(tool, *words, **options):
    subprocess.run([need_tool(tool), *map(str, words)], check=True, capture_output=True, **options)


def make_base(path, suite="bookworm", cloud_init=False, libraries="aarch64-linux-gnu", lacks=""):
    grow = "resize" if suite == "trixie" else "init=/usr/lib/raspberrypi-sys-mods/firstboot"
    files = {
        "boot/cmdline.txt": f"{_CMDLINE} {grow}\n",
        "boot/config.txt": "arm_64bit=1\n",
        "root/usr/lib/os-release": f"ID=debian\nVERSION_CODENAME={suite}\n",
        f"root/usr/lib/{libraries}/libc.so.6": "",
    }
    if cloud_init:
        files |= {f"boot/{name}": "#\n" for name in ("meta-data", "user-data", "network-config")}
    helpers = ["lib/raspberrypi-sys-mods/imager_custom", "lib/userconf-pi/userconf"]
    helpers += ["bin/cloud-init"] * cloud_init
    files |= {f"root/usr/{name}": "" for name in helpers if Path(name).name != lacks}
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in files.items():
            Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
            Path(scratch, name).write_text(text)
        image = Path(scratch, "image")
        with image.open("wb") as file:
            file.truncate(END_AT)
        table = f"{BOOT_AT // 512},{(ROOT_AT - BOOT_AT) // 512},c\n{ROOT_AT // 512},,83\n"
        _run("sfdisk", "--no-tell-kernel", "--no-reread", image, input=table.encode())
        fat = ("-F32", "-s1", "-nbootfs", f"--offset={BOOT_AT // 512}")
        _run("mkfs.vfat", *fat, image, (ROOT_AT - BOOT_AT) // 1024)
        _run("mcopy", "-i", f"{image}@@{BOOT_AT}", *Path(scratch, "boot").iterdir(), "::")
        ext4 = ("-F", "-text4", "-Lrootfs", f"-Eoffset={ROOT_AT}", f"-d{scratch}/root")
        _run("mke2fs", *ext4, image, f"{(END_AT - ROOT_AT) // 1024}k")
        path.write_bytes(image.read_bytes())
    return path


def boot_files(image, folder):
    """Check the boot partition, and copy it into a new folder."""
    folder.mkdir(parents=True)
    with tempfile.NamedTemporaryFile() as partition:
        Path(partition.name).write_bytes(image.read_bytes()[BOOT_AT:ROOT_AT])
        _run("fsck.vfat", "-n", partition.name)
        _run("mcopy", "-s", "-i", partition.name, "::*", folder)
    return folder
