"""Run in the guest, as root: a camera remote that the kernel's uinput makes, and its user."""

import fcntl
import os
import struct
import time
from concurrent.futures import ThreadPoolExecutor

from brainrover.admin.layout import DATA
from brainrover.admin.live import live_status, wait_for
from brainrover.storage.data_folder import Store
from tests.pi.parts import post

NAME, EV_KEY, VOLUME_UP = "Test Shutter", 1, 115
# From <linux/uinput.h>.
UI_DEV_CREATE, UI_DEV_DESTROY, UI_DEV_SETUP = 0x5501, 0x5502, 0x405C5503
UI_SET_EVBIT, UI_SET_KEYBIT = 0x40045564, 0x40045565


class Remote:
    def __init__(self):
        self._file = os.open("/dev/uinput", os.O_WRONLY)
        fcntl.ioctl(self._file, UI_SET_EVBIT, EV_KEY)
        fcntl.ioctl(self._file, UI_SET_KEYBIT, VOLUME_UP)
        fcntl.ioctl(self._file, UI_DEV_SETUP, struct.pack("4H80sI", 5, 1, 1, 1, NAME.encode(), 0))
        fcntl.ioctl(self._file, UI_DEV_CREATE)

    def set(self, down):
        for event in ((EV_KEY, VOLUME_UP, int(down)), (0, 0, 0)):
            os.write(self._file, struct.pack("llHHi", 0, 0, *event))

    def vanish(self):
        fcntl.ioctl(self._file, UI_DEV_DESTROY)
        os.close(self._file)


def main():
    store, remote = Store(DATA), Remote()

    def expect(**fields):
        shown = wait_for(store, lambda live: fields.items() <= live["key"].items(), 30)
        assert shown, (fields, live_status(store)["key"])

    with ThreadPoolExecutor() as pool:
        choosing = pool.submit(post, store, "choose_key")
        while not choosing.done():
            remote.set(True)
            remote.set(False)
            time.sleep(1)
        choosing.result()
    expect(device=NAME, role="button", trouble="", pressed=False)
    remote.set(True)
    expect(pressed=True)
    remote.set(False)
    remote.vanish()
    assert wait_for(store, lambda live: NAME in live["key"]["trouble"], 30)
    remote = Remote()
    expect(trouble="")
    post(store, "forget_key")
    remote.vanish()
    expect(device="", trouble="")


if __name__ == "__main__":
    main()
