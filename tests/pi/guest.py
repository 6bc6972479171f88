"""arm64 Debian under QEMU, standing in for a Pi. It is reached on loopback and reaches nothing."""

import hashlib
import os
import subprocess
import time
from pathlib import Path

from tests.deploy.login import Login, free_port
from tests.needs import missing, need_tool
from tests.waiting import wait_for

_BUILD = Path(__file__).with_name("build-guest.sh")
_PATIENCE_S = 1800
_BOOT_ID = "cat /proc/sys/kernel/random/boot_id"


def base_system(suite):
    """The folder with root.img and vmlinuz. It is built once, and kept in the user's cache."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "brainrover")
    folder = cache / f"guest-{suite}-{hashlib.sha256(_BUILD.read_bytes()).hexdigest()[:8]}"
    if not (folder / "root.img").exists():
        for tool in ("mmdebstrap", "depmod", "mke2fs", "systemctl"):
            need_tool(tool)
        if os.geteuid():
            missing("root, to build the guest,")
        subprocess.run([_BUILD, suite, folder], check=True)
    return folder


class Guest:
    def __init__(self, suite, folder):
        self._qemu, self._base, self._folder = (
            need_tool("qemu-system-aarch64"),
            base_system(suite),
            folder,
        )
        self._port = free_port()
        self.login = Login(folder, self._port, "maker")
        self._process = None
        overlay = ["create", "-q", "-f", "qcow2", "-F", "raw", "-b", self._base / "root.img"]
        subprocess.run([need_tool("qemu-img"), *overlay, folder / "disk.qcow2"], check=True)

    def power_on(self):
        options = {
            "-machine": "virt",
            "-cpu": "cortex-a53",  # a Pi 3's; with `max`, LiteRT gives wrong answers
            # Its clock counts instructions, at 1 GHz, so its time-outs mean what they would on a
            # slow Pi, however busy this machine is.
            "-icount": "shift=0",
            "-m": "1024",
            "-display": "none",
            "-serial": "file:console.log",
            # A Pi has no clock battery.
            "-rtc": "base=2020-01-01,clock=vm",
            "-kernel": self._base / "vmlinuz",
            "-append": "root=/dev/nvme0n1 rw rootwait console=ttyAMA0 cryptomgr.notests "
            # systemd hands its own environment on to the programs that it runs last of all.
            "GPIOZERO_PIN_FACTORY=mock GPIOZERO_MOCK_PIN_CLASS=mockpwmpin",
            # The kernel has NVMe built in, so it needs no initramfs.
            "-drive": "file=disk.qcow2,if=none,id=card",
            "-device": "nvme,serial=card,drive=card",
            "-nic": f"user,model=virtio,restrict=on,hostfwd=tcp:127.0.0.1:{self._port}-:22",
        }
        command = [self._qemu, *(word for option in options.items() for word in option)]
        command += ["-fw_cfg", "opt/host_key,file=host_key"]
        command += ["-fw_cfg", "opt/user_key,file=user_key.pub"]
        self._process = subprocess.Popen(command, cwd=self._folder, stdin=subprocess.DEVNULL)
        self.wait_for("true")

    def reboot(self, ask):
        before = self.sh(_BOOT_ID)
        ask()
        self.wait_for(f"[ $({_BOOT_ID}) != {before} ]")

    def power_off(self):
        """As a pulled plug does."""
        if self._process:
            self._process.kill()
            self._process.wait()

    def wait_until_off(self):
        """Returns all that it has said on its console."""
        self._process.wait(_PATIENCE_S)
        return (self._folder / "console.log").read_text(errors="replace")

    def sh(self, script, stdin=None):
        done = self.login.ssh(script, stdin)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.strip()

    def wait_for(self, script):
        """Until the script succeeds in the guest."""

        def succeeds():
            time.sleep(3)  # each login takes the guest's one processor for a while
            assert self._process.poll() is None, f"QEMU ended; see {self._folder}/console.log"
            return self.login.ssh(script).returncode == 0

        wait_for(succeeds, _PATIENCE_S)
