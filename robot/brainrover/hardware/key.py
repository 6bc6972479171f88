"""The key in the wearer's hand: any Bluetooth or USB gadget that Linux takes for a keyboard."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from math import inf
from pathlib import Path

from brainrover.core.clock import Clock
from brainrover.core.devices import KeyChoice, KeyState
from brainrover.core.errors import InputError
from brainrover.hardware.input_events import InputDevice, Listed, list_devices

_LOOK_EVERY_S = 0.5
_POLL_S = 0.02
_SECOND_PRESS_S = 2.0  # some remotes send two codes by turns
_MOST_CODES = 8
_SYSTEM_KEYS = {116, 142, 205, 247, 356, 408}  # power, sleep, radios off and restart: Linux obeys
_WAKE_IT = "Press it to wake it, and check its battery. Or forget it, on the console's Set-up page."
_NO_ACCESS = "Deploy again, which puts the robot's user in the group `input`."


class InputKey:
    """Reads never block. Devices are opened only while the key is missing, so never in a drive."""

    def __init__(
        self, clock: Clock, root: Path = Path("/"), sleep: Callable[[float], None] = time.sleep
    ) -> None:
        self._clock, self._root, self._sleep = clock, root, sleep
        self._choice: KeyChoice | None = None
        self._devices: list[InputDevice] = []
        self._looked_s, self._remedy = -inf, _WAKE_IT
        self._choosing = threading.Lock()

    def use(self, choice: KeyChoice | None) -> None:
        if choice != self._choice:
            self.close()
            self._choice, self._looked_s = choice, -inf

    def read(self) -> KeyState:
        if (choice := self._choice) is None:
            return KeyState()
        if not self._devices and self._clock() - self._looked_s >= _LOOK_EVERY_S:
            self._open(choice)
        try:
            down = {code for device in self._devices for code in (*device.presses(), *device.held)}
        except OSError:
            self.close()
            self._looked_s = self._clock()
        if not self._devices:
            return KeyState(trouble=f"The key {choice.device} is not connected. {self._remedy}")
        if self._choosing.locked():  # its presses mean something else, so it could stop nothing
            return KeyState(trouble="A key is being chosen. Press it, or wait a few seconds.")
        return KeyState(not down.isdisjoint(choice.codes))

    def choose(self, within_s: float) -> KeyChoice:
        if not self._choosing.acquire(blocking=False):
            raise InputError("The robot is already waiting for a key. Press it now.")
        with ExitStack() as stack:
            stack.callback(self._choosing.release)
            return self._await_press(self._clock() + within_s, stack)

    def close(self) -> None:
        while self._devices:
            self._devices.pop().close()

    def _open(self, choice: KeyChoice) -> None:
        self._looked_s, self._remedy = self._clock(), _WAKE_IT
        for listed in list_devices(self._root):
            if listed.name == choice.device and choice.address in ("", listed.address):
                try:
                    self._devices.append(InputDevice(listed))
                except OSError as error:  # udev grants access a moment after it appears
                    self._remedy = _NO_ACCESS if isinstance(error, PermissionError) else _WAKE_IT
                    self.close()
                    return

    def _await_press(self, until_s: float, stack: ExitStack) -> KeyChoice:
        """Devices are listed again all the while, since a first press may only wake a remote."""
        opened: dict[Listed, InputDevice] = {}
        chosen, codes, denied = None, list[int](), False
        while self._clock() < until_s:
            for listed in list_devices(self._root):
                try:
                    if listed not in opened:
                        opened[listed] = stack.enter_context(closing(InputDevice(listed)))
                    pressed = [c for c in opened[listed].presses() if c not in _SYSTEM_KEYS]
                except OSError as error:
                    denied |= isinstance(error, PermissionError)
                    opened.pop(listed, None)
                    continue
                if pressed and listed.name and chosen is None:
                    chosen, until_s = listed, self._clock() + _SECOND_PRESS_S
                if chosen and listed[1:] == chosen[1:]:
                    codes += pressed
            self._sleep(_POLL_S)
        if chosen:
            return KeyChoice(chosen.name, chosen.address, tuple(dict.fromkeys(codes))[:_MOST_CODES])
        if denied and not opened:
            raise InputError(f"The robot may not read its input devices. {_NO_ACCESS}")
        raise InputError(
            "No key was pressed. Plug it into the robot, or pair it with the robot, and try again."
        )
