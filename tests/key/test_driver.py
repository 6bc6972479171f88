import os
from pathlib import Path

import pytest

from brainrover.core.clock import ManualClock
from brainrover.core.devices import KeyChoice, KeyState
from brainrover.core.errors import InputError
from brainrover.hardware.key import InputKey
from tests.key.remotes import ABS, ENTER, KEY, NAME, POWER, SYN, VOLUME_DOWN, VOLUME_UP, Remote

CHOICE = KeyChoice(NAME, "2a:07:98:10:34:ff", (VOLUME_UP,))


def open_files():
    return len(list(Path("/proc/self/fd").iterdir()))


def opened(root, script=None):
    """`script` has what happens at each tenth of a second that the key waits for."""
    clock, script = ManualClock(), dict(script or {})

    def sleep(seconds):
        clock.advance(seconds)
        script.pop(int(clock() * 10), lambda: None)()

    key = InputKey(clock, root, sleep)
    key.use(CHOICE)
    return key, clock


def test_a_press_shows_once_and_a_hold_for_as_long_as_it_lasts(tmp_path):
    remote, (key, _) = Remote(tmp_path), opened(tmp_path)
    assert key.read() == KeyState()
    remote.click()
    assert [key.read().down for _ in range(2)] == [True, False]
    for value, down in ((1, True), (2, True), (0, False)):
        remote.set(value)
        assert [key.read().down for _ in range(2)] == [down, down]


def test_other_keys_sticks_and_gadgets_are_not_heard(tmp_path):
    remote, twin = Remote(tmp_path), Remote(tmp_path, address="another", number=4)
    key, _ = opened(tmp_path)
    remote.click(ENTER)
    remote.send((ABS, VOLUME_UP, 1))
    twin.click()
    assert key.read() == KeyState()


def test_a_lost_release_does_not_leave_it_held(tmp_path):
    remote, (key, _) = Remote(tmp_path), opened(tmp_path)
    remote.send((KEY, VOLUME_UP, 1))
    assert key.read().down
    remote.send((SYN, 3, 0))
    assert not key.read().down


def test_it_is_found_again_under_another_number(tmp_path):
    remote, (key, clock) = Remote(tmp_path), opened(tmp_path)
    remote.set(1)
    assert key.read().down
    remote.vanish()
    remote = Remote(tmp_path, number=12)
    state = key.read()
    assert not state.down and NAME in state.trouble and "wake it" in state.trouble
    clock.advance(0.6)
    assert key.read() == KeyState()
    remote.click()
    assert key.read().down


def test_no_access_is_told_apart_from_no_key(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    Remote(tmp_path)
    key, _ = opened(tmp_path)
    monkeypatch.setattr(os, "open", refuse)
    assert "group `input`" in key.read().trouble
    with pytest.raises(InputError, match="group `input`"):
        key.choose(1)


def test_choosing_takes_a_remote_that_wakes_late_with_both_its_codes(tmp_path):
    keyboard, late = Remote(tmp_path, "Keyboard", "", 0), []
    script = {
        5: lambda: keyboard.click(POWER),
        10: lambda: late.append(Remote(tmp_path)),
        20: lambda: late[0].click(),
        25: lambda: keyboard.click(ENTER),
        30: lambda: late[0].click(VOLUME_DOWN),
    }
    key, clock = opened(tmp_path, script)
    files = open_files()
    assert key.choose(15) == CHOICE._replace(codes=(VOLUME_UP, VOLUME_DOWN))
    assert clock() < 5 and open_files() == files + 1  # the late one's own end


def test_presses_do_nothing_else_while_a_key_is_being_chosen(tmp_path):
    remote, seen = Remote(tmp_path), []

    def meanwhile():
        remote.click()
        seen.append(key.read())
        with pytest.raises(InputError, match="already waiting"):
            key.choose(1)

    key, _ = opened(tmp_path, {5: meanwhile})
    with pytest.raises(InputError, match="No key was pressed"):
        key.choose(1)  # a pipe, unlike the kernel, gives an event to only one reader
    assert not seen[0].down and "being chosen" in seen[0].trouble  # so it cannot be armed
