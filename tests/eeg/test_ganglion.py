"""The built-in driver, over a fake dongle on a pty and through bleak to a fake BlueZ."""

import sys
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest

from brainrover.boards.ganglion import bluetooth
from brainrover.boards.ganglion.dongle import Dongle
from brainrover.core.errors import InputError
from brainrover.eeg import usb
from tests.eeg.fake_ganglion import MINE, STRANGER, FakeGanglion, make_signal
from tests.eeg.waiting import collect, find_in, wait_for_detail
from tests.waiting import wait_for


def stranger():
    return FakeGanglion(STRANGER, uv=make_signal(level_uv=-2000))


def assert_streams(source, board):
    """Some stretch of the stream is the board's own signal."""

    def matches():
        uv = collect(source, 40)[:, -40:]
        return np.isfinite(uv).all() and np.allclose(
            uv, board.uv.take(find_in(board.uv, uv) + np.arange(40), 1, mode="wrap"), atol=0.5
        )

    wait_for(matches)


@pytest.mark.parametrize("firmware", [2, 3, "3.0.0"])
def test_the_only_board_in_range_is_streamed_and_named(rig, radio, firmware, caplog):
    board = FakeGanglion(firmware=firmware)
    radio(board)
    source = rig.open()
    assert_streams(source, board)
    wait_for(lambda: source.status().state == "streaming")
    assert MINE in source.status().detail
    assert source.status().board.endswith(f"firmware {str(firmware)[0]}")
    assert f'address = "{MINE}"' in caplog.text
    source.close()
    wait_for(lambda: not board.connected)


def test_waiting_ends_with_the_next_samples_or_else_gives_up(rig, radio):
    board = FakeGanglion()
    radio(board)
    source = rig.open()
    assert_streams(source, board)
    after_s = time.monotonic() + 0.3
    source.wait(after_s, 3600)
    assert source.read().time_s > after_s - 0.2
    source.wait(after_s + 3600, 0.01)


def test_a_pinned_board_is_taken_though_a_stranger_is_nearer(rig, radio):
    mine, other = FakeGanglion(), stranger()
    radio(mine, other)
    assert_streams(rig.open(address=MINE.lower()), mine)
    assert other.connections == 0


def test_of_two_unpinned_boards_neither_is_taken_even_after_one_leaves(rig, radio):
    mine, other = FakeGanglion(), stranger()
    radio(mine, other)
    source = rig.open()
    status = wait_for_detail(source, "Several Ganglions")
    assert status.state == "searching" and MINE in status.detail and STRANGER in status.detail
    mine.on = False
    time.sleep(2)  # two more scans
    assert mine.connections == other.connections == 0 and source.read() is None


def test_an_unpinned_board_is_kept_across_a_reconnection(rig, radio):
    mine, other = FakeGanglion(), stranger()
    other.on = False
    radio(mine, other)
    source = rig.open()
    assert_streams(source, mine)
    mine.on, other.on = False, True
    wait_for_detail(source, f"To use {STRANGER} instead")
    source.read()
    mine.on = True
    assert np.isnan(collect(source, 1)[:, 0]).all()
    assert_streams(source, mine)
    assert other.connections == 0


def test_impedance_replaces_the_stream_until_it_is_ended(rig, radio):
    board = FakeGanglion()
    radio(board)
    source = rig.open(address=MINE, firmware=3, channels=("O1", "O2", "C3"))
    collect(source, 10)
    source.measure_impedance(True)
    assert source.status().state == "impedance"
    wait_for(lambda: len(source.status().impedance_kohm or ()) == 4)
    assert source.status().impedance_kohm == {"O1": 5, "O2": 120, "C3": 0, "REF": 8}
    source.read()
    time.sleep(0.1)
    assert source.read() is None
    source.measure_impedance(False)
    assert np.isnan(collect(source, 20)[:, 0]).all()
    assert b"szZb" in board.commands and source.status().impedance_kohm["O2"] == 120


def test_a_board_that_a_killed_program_left_connected_to_bluez_is_taken_back(rig):
    board = FakeGanglion()
    board.connect()
    rig.bluetooth(board)
    assert_streams(rig.open(address=MINE), board)


def test_a_board_that_a_killed_program_left_streaming_to_the_dongle_is_taken_back(rig):
    board = FakeGanglion()
    killed = Dongle(rig.dongle(board).path, time.monotonic, threading.Event())
    killed.scan(60, MINE)
    killed.connect(MINE)
    killed.send(b"b")
    killed._api.close()  # only the port, as the kernel would
    assert_streams(rig.open(address=MINE), board)
    assert board.connections >= 2


def test_the_stream_outlasts_noise_on_the_serial_line(rig):
    board = FakeGanglion()
    dongle = rig.dongle(board)
    source = rig.open(address=MINE, firmware=3)
    collect(source, 10)
    dongle.write(np.random.default_rng(0).bytes(300) + b"\x80\x02\x04\x05\0\0\x80\x20\x04")
    collect(source, 100)
    assert_streams(source, board)


def test_the_dongle_is_found_by_its_usb_id(rig, monkeypatch):
    board = FakeGanglion()
    ports = [
        SimpleNamespace(device="the-arduino", vid=0x2341, pid=0x0043),
        SimpleNamespace(device=rig.dongle(board).path, vid=0x2458, pid=0x0001),
    ]
    monkeypatch.setattr(usb, "comports", lambda: ports)
    assert_streams(rig.open(port="auto", address=MINE, firmware=3), board)
    ports.append(SimpleNamespace(device="another", vid=0x2458, pid=0x0001))
    with pytest.raises(InputError, match="Several dongles"):
        usb.find_dongle("auto", usb.BLED112)


def test_what_is_missing_is_named(rig, tmp_path):
    wait_for_detail(rig.open(radio="dongle"), "No BLED112 dongle is plugged in")
    wait_for_detail(rig.open(port=str(tmp_path / "gone")), "it is not there")
    wait_for_detail(rig.open(), "Bluetooth cannot be used")
    rig.bluetooth(powered=False)
    wait_for_detail(rig.open(), "No powered Bluetooth adapters")


def test_without_bleak_the_remedy_is_given(rig, monkeypatch):
    monkeypatch.setitem(sys.modules, bluetooth.__name__, None)
    wait_for_detail(rig.open(), "`pi` extra")


def test_a_port_with_no_dongle_behind_it_is_named(rig):
    rig.dongle(FakeGanglion()).deaf = True
    wait_for_detail(rig.open(), "Nothing answers")


def test_a_dongle_in_use_is_left_alone(rig):
    board = FakeGanglion()
    rig.dongle(board)
    first = rig.open(address=MINE, firmware=3)
    collect(first, 10)
    wait_for_detail(rig.open(), "another program has it")
    assert_streams(first, board)


def test_a_frozen_bluez_is_given_up_on_and_tried_again(rig, monkeypatch):
    board = FakeGanglion()
    bluez = rig.bluetooth(board)
    source = rig.open(address=MINE, firmware=3)
    collect(source, 10)
    monkeypatch.setattr(bluetooth, "_ANSWER_S", 1.0)
    bluez.frozen = True
    wait_for_detail(source, "Bluetooth cannot be used")
    source.read()
    bluez.frozen = False
    assert_streams(source, board)
