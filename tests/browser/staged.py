"""The real service and console in this process, so that a test can break the simulated devices.

Its clock follows the wall's, but never jumps, so a stall of this machine is no fault of the loop.
"""

import threading
from contextlib import ExitStack

from playwright.sync_api import expect

from brainrover.config.file import update_config
from brainrover.console.server import listen, serving
from brainrover.loop.requests import Presence
from tests.console.conftest import TOKEN, Console
from tests.service.bench import TICK_S, Bench

NETWORK_ERRORS = ("WebSocket", "net::ERR")  # what a browser logs of a connection that is cut


class StagedRobot(Console):
    def __init__(self, folder):
        super().__init__(Bench(folder).ready(), None)
        self.store = self.bench.store
        self.speed = 1.0  # of its clock
        self.patient = False  # take the page for present, even while axe-core holds it up

    def __enter__(self):
        self._stack, done = ExitStack(), threading.Event()

        def keep_ticking():
            while not done.wait(TICK_S):
                if self.patient:
                    self.bench.service.submit(Presence())
                self.bench.service.settled()  # which has it publish a status
                self.bench.tick(TICK_S * self.speed)

        ticker = threading.Thread(target=keep_ticking)
        ticker.start()
        for undo in (self.bench.service.close, ticker.join, done.set):
            self._stack.callback(undo)
        listener = self._stack.enter_context(listen("127.0.0.1", 0))
        self._stack.enter_context(serving(self.bench.service, listener, TOKEN))
        self.port = listener.getsockname()[1]
        self.link = self.link_through(self.port)
        return self

    def __exit__(self, *_):
        self._stack.close()

    def link_through(self, port):
        return f"http://127.0.0.1:{port}/#token={TOKEN}"

    @property
    def status(self):
        return self.get("status").json

    @property
    def eeg(self):
        return self.bench.rig.devices.eeg

    def configure(self, **tables):
        update_config(self.store.config_path, tables)
        self.bench.settle()
        self.bench.ready()


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def go_to(page, name):
    link = page.get_by_role("link", name=name, exact=True)
    link.click()
    expect(link).to_have_attribute("aria-current", "true")


def answer(page, name):
    page.get_by_role("dialog").get_by_role("button", name=name).click()


def state_is(page, words):
    expect(page.locator("#state")).to_contain_text(words)


def stop(page):
    press(page, "STOP")
    state_is(page, "Stopped")
