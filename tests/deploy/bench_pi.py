"""A folder that plays the Pi, behind a real sshd on loopback.

Every tool that would change this machine is replaced by a script, which notes that it was called.
"""

import getpass
import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.deploy.login import Login, free_port, write_script
from tests.needs import need_tool
from tests.waiting import wait_for

_INERT = ("date", "nmcli", "sync", "systemd-sysusers", "udevadm", "usermod")
_SUDO = """
user=root given= forget=
while :; do
    case $1 in
        -u) user=$2; shift ;;
        -p) shift ;;
        -S) IFS= read -r given ;;
        -k) forget=yes ;;
        -n | --) ;;
        *) break ;;
    esac
    shift
done
if [ -f "$root/cached" ] && [ -z "$forget" ]; then given=$(cat "$root/password"); fi
if [ -f "$root/password" ] && [ "$user" = root ] && [ "$given" != "$(cat "$root/password")" ]; then
    echo "sudo: a password is required" >&2
    exit 1
fi
case $1 in /opt/brainrover/*) program=$root$1; shift; exec "$program" "$@" ;; esac
exec "$@"
"""
_TOOLS = {
    **dict.fromkeys(_INERT, ":"),
    "sudo": _SUDO,
    "apt-get": 'mkdir -p "$root/usr/share/arduino"',
    "uname": "echo aarch64",
    "install": 'shift $(($# - 1)); mkdir -p "$1"',
    "journalctl": 'cat "$root/journal"',
    "systemctl": f'exec {sys.executable} -IS {Path(__file__).with_name("systemctl.py")} "$@"',
}
_NOTE = """root={root}
call="${{0##*/}} $*"
echo "$call" >>"$root/calls"
if [ -f "$root/hook" ]; then . "$root/hook"; fi
"""
_SESSION = """
export {exports} SESSION=$$ CONNECTION=$PPID
echo "Last login: a login script may print things"
if [ -f "$BRAINROVER_ROOT/stdin-limit" ]; then
    head -c "$(cat "$BRAINROVER_ROOT/stdin-limit")" | sh -c "$SSH_ORIGINAL_COMMAND"
else
    exec sh -c "$SSH_ORIGINAL_COMMAND"
fi
"""


class BenchPi:
    def __init__(self, folder):
        self.root = root = folder.resolve() / "pi"
        self.data, self.home = root / "var/lib/brainrover", root / "opt/brainrover"
        for name in ("run/systemd/system", "var/tmp"):
            (root / name).mkdir(parents=True)
        for name in ("calls", "journal"):
            (root / name).touch()
        for name, body in _TOOLS.items():
            self.tool(name, body)
        # The system's Python, which has none of the libraries.
        (root / "tools/python3").symlink_to(Path(sys.executable).resolve())
        self.env = {
            "BRAINROVER_ROOT": str(root),
            "PATH": f"{root}/tools:{root}/usr/local/bin:/usr/bin:/bin",
            "GPIOZERO_PIN_FACTORY": "mock",
            "GPIOZERO_MOCK_PIN_CLASS": "mockpwmpin",
            "OPENBLAS_NUM_THREADS": "1",
        }
        port = free_port()
        self.login = Login(folder, port, getpass.getuser())
        self._sshd = self._start_sshd(folder, port)
        wait_for(lambda: self.login.ssh("true").returncode == 0)

    def tool(self, name, body):
        write_script(self.root / "tools" / name, _NOTE.format(root=self.root) + body)

    def at_call(self, pattern, script):
        """Run a script, once, when a tool is called with a command line that fits the pattern."""
        fits = pattern.replace(" ", "\\ ")
        (self.root / "hook").write_text(f'case $call in {fits}) rm "$root/hook"; {script};; esac')

    @property
    def calls(self):
        return (self.root / "calls").read_text().splitlines()

    @property
    def current(self):
        return (self.home / "current").resolve().name

    @property
    def service_pid(self):
        return self.systemctl("is-active") and int((self.root / "run/service.pid").read_text())

    def systemctl(self, verb):
        return subprocess.run([self.root / "tools/systemctl", verb], env=self.env).returncode == 0

    def boot(self):
        """What follows a power cut: /run is empty, and whatever is enabled starts."""
        self.systemctl("stop")
        shutil.rmtree(self.root / "run")
        (self.root / "run/systemd/system").mkdir(parents=True)
        self.systemctl("daemon-reload")
        if (self.root / "etc/systemd/system/multi-user.target.wants/brainrover.service").exists():
            self.systemctl("start")

    def snapshot(self):
        """When each file and link outside the data folder was last written."""
        return {
            path: (path.lstat().st_ino, path.lstat().st_mtime_ns)
            for name in ("etc", "opt", "usr")
            for path in (self.root / name).rglob("*")
            if "__pycache__" not in path.parts and (path.is_symlink() or path.is_file())
        }

    def close(self):
        (self.root / "hook").unlink(missing_ok=True)
        self.systemctl("stop")
        self._sshd.terminate()
        self._sshd.wait()

    def _start_sshd(self, folder, port):
        exports = " ".join(f"{name}={value}" for name, value in self.env.items())
        write_script(folder / "session", _SESSION.format(exports=exports))
        (folder / "sshd_config").write_text(
            f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host_key\nPidFile none\n"
            f"AuthorizedKeysFile {folder}/user_key.pub\nStrictModes no\nPasswordAuthentication no\n"
            f"ForceCommand exec {folder}/session\nSetEnv HOME={folder}\nLogLevel ERROR\n"
        )
        command = [need_tool("sshd"), "-D", "-e", "-f", folder / "sshd_config"]
        if os.geteuid() == 0 and not Path("/run/sshd").is_dir():
            # As root it insists on this folder, which it gets in a /run of its own.
            own_run = 'mount -t tmpfs none /run && mkdir /run/sshd && exec "$@"'
            command = [need_tool("unshare"), "--mount", "sh", "-c", own_run, "sh", *command]
        return subprocess.Popen(command)
