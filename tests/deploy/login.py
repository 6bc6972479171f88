"""A user's own ssh set-up, in a folder: keys, known hosts, and a config that names `robot`."""

import os
import socket
import subprocess

from tests.needs import need_tool


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def write_script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


class Login:
    def __init__(self, folder, port, user):
        for name in ("host_key", "user_key"):
            keygen = [need_tool("ssh-keygen"), "-q", "-t", "ed25519", "-N", "", "-f", folder / name]
            subprocess.run(keygen, check=True)
        self.known_hosts = folder / "known_hosts"
        self.known_hosts.write_text(f"[127.0.0.1]:{port} {(folder / 'host_key.pub').read_text()}")
        self.config = folder / "ssh_config"
        # Whatever host a test names, ssh goes to this port and nowhere else.
        self.config.write_text(
            f"HostName 127.0.0.1\nPort {port}\nUser {user}\nBatchMode yes\nConnectTimeout 60\n"
            f"IdentityFile {folder}/user_key\nIdentitiesOnly yes\nIdentityAgent none\n"
            f"UserKnownHostsFile {self.known_hosts}\nGlobalKnownHostsFile /dev/null\n"
            "KexAlgorithms curve25519-sha256\n"
        )
        self._ssh = folder / "laptop-bin" / "ssh"
        write_script(self._ssh, f'exec {need_tool("ssh")} -F {self.config} "$@"')
        self.path = f"{self._ssh.parent}{os.pathsep}{os.environ['PATH']}"
        """A PATH on which `ssh` has this set-up."""

    def ssh(self, script, stdin=None):
        command = [self._ssh, "robot", script]
        return subprocess.run(command, input=stdin or "", capture_output=True, text=True)
