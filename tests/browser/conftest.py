import os
import shutil
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.browser.staged import StagedRobot
from tests.needs import missing
from tests.running import RunningRobot

SIZES = {
    "small": {"width": 320, "height": 568},
    "phone": {"width": 390, "height": 720},
    "sideways": {"width": 780, "height": 360},
    "desktop": {"width": 1280, "height": 860},
}
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or missing("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture
def robot(tmp_path):
    with RunningRobot(tmp_path / "data") as robot:
        yield robot


@pytest.fixture
def staged(tmp_path):
    with StagedRobot(tmp_path / "data") as robot:
        yield robot


@pytest.fixture
def open_page(browser):
    """Opens a page, and at the end checks that no page logged an error or left the robot."""
    contexts, problems = [], []

    def open_page(url, size="desktop", script="", allowed=()):
        """`script` runs before the page's own. Errors with an `allowed` text are expected."""

        def logged(message):
            if message.type in ("error", "warning") and not any(a in message.text for a in allowed):
                problems.append(message.text)

        contexts.append(browser.new_context(viewport=SIZES[size], has_touch=size != "desktop"))
        page = contexts[-1].new_page()
        origin = url.partition("/#")[0]
        page.add_init_script(script)
        page.on("console", logged)
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda r: r.url.startswith(origin) or problems.append(r.url))
        page.goto(url)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []


@pytest.fixture
def look():
    """Checks that a view fits and has large targets, and with `axe` that axe-core finds nothing
    serious. BRAINROVER_SCREENSHOTS keeps its picture."""

    def look(page, name, axe=False):
        width = page.viewport_size["width"]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        small = page.eval_on_selector_all(
            "button, a, select, input",
            "all => all.filter(e => e.offsetParent && Math.min(e.offsetWidth, e.offsetHeight) < 44)"
            ".map(e => e.outerHTML)",
        )
        assert small == []
        if axe:
            found = Axe().run(page).response["violations"]
            serious = [each for each in found if each["impact"] in ("serious", "critical")]
            assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == []
        if folder := os.environ.get("BRAINROVER_SCREENSHOTS"):
            whole = page.locator("body[data-busy], dialog").count() == 0
            page.screenshot(path=Path(folder) / f"{name}-{width}.png", full_page=whole)

    return look
