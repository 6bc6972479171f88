"""Keeps liblsl to this machine. Its discovery would otherwise multicast on every network."""

import os
import secrets
import sys
import tempfile
from functools import cache
from pathlib import Path

from brainrover.eeg.liblsl import load_pylsl

SETTINGS = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
MachineAddresses = {{127.0.0.1}}
AddressesOverride = {{127.0.0.1}}
ListenAddress = 127.0.0.1
Interfaces = {{127.0.0.1}}
TTLOverride = 0
[lab]
KnownPeers = {{127.0.0.1}}
SessionID = {session}
[log]
level = 0
file = {log}
"""


@cache
def loopback_lsl():
    """pylsl, once liblsl has said that it took these settings. Child processes get them too.

    liblsl reads its settings once, and falls back to its defaults if it cannot. With these it sends
    to 127.0.0.1 alone. An outlet still listens on every address: no setting changes that.
    """
    assert "pylsl" not in sys.modules, "liblsl was loaded before it was kept to loopback"
    folder = Path(tempfile.mkdtemp(prefix="lsl-"))
    path, log = folder / "lsl_api.cfg", folder / "log"
    path.write_text(SETTINGS.format(session=secrets.token_hex(8), log=log))
    os.environ["LSLAPICFG"] = str(path)
    lsl = load_pylsl()
    lsl.StreamInfo()  # this reads the settings, and opens no socket
    said = log.read_text() if log.exists() else ""
    assert f"Configuration loaded from {path}" in said and "Error" not in said, said
    return lsl
