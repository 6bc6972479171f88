import os
from contextlib import closing
from types import SimpleNamespace

import pytest

from brainrover.core.errors import InputError
from brainrover.hardware import ports
from brainrover.hardware.ports import SerialPort, find_port
from tests.hil.emulator import Pty

DONGLE, UNO, CLONE = (0x2458, 0x0001), (0x2341, 0x0043), (0x1A86, 0x7523)
FTDI, CP210X, CYTON = (0x0403, 0x6001), (0x10C4, 0xEA60), (0x0403, 0x6015)


def plug_in(monkeypatch, *ids):
    found = [SimpleNamespace(device=f"tty{n}", vid=v, pid=p) for n, (v, p) in enumerate(ids)]
    monkeypatch.setattr(ports, "comports", lambda: found)


@pytest.mark.parametrize(
    "ids", [(DONGLE, UNO), (CLONE, UNO), ((None, None), CLONE), (CYTON, FTDI), (DONGLE, CP210X)]
)
def test_the_arduino_is_found_by_its_usb_id(monkeypatch, ids):
    plug_in(monkeypatch, *ids)
    assert find_port() == "tty1"


@pytest.mark.parametrize(("ids", "words"), [([DONGLE], "No Arduino"), ([UNO, UNO], "tty0, tty1")])
def test_none_or_several_is_an_error(monkeypatch, ids, words):
    plug_in(monkeypatch, *ids)
    with pytest.raises(InputError, match=rf"{words}.*motors\.port"):
        find_port()


def test_a_port_that_is_missing_busy_or_no_port_says_so(tmp_path):
    with pytest.raises(InputError, match="no such device"):
        SerialPort(str(tmp_path / "gone"))
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=r"motors\.port"):
        SerialPort(str(tmp_path / "file"))
    with (
        closing(Pty()) as pty,
        closing(SerialPort(pty.path)),
        pytest.raises(InputError, match="another program"),
    ):
        SerialPort(pty.path)


@pytest.mark.timeout(60)
def test_a_far_end_that_never_reads_or_writes_blocks_nothing():
    with closing(Pty()) as pty, closing(SerialPort(pty.path)) as port:
        for _ in range(300):
            port.write(os.urandom(1024))
        assert port.read() == b""
