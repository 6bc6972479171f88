"""Every page at every size, and the words on it."""

import re

import cv2
import numpy as np
import pytest
from playwright.sync_api import expect

from brainrover.decoding.model import read_model
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.storage.data_folder import Active
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from tests.browser.conftest import SIZES
from tests.browser.staged import answer, go_to, press, state_is, stop
from tests.needs import ROOT

pytestmark = pytest.mark.realtime

NAME = "<b>Ada</b> ../.."
JARGON = re.compile(r"`|\[eeg\]|[a-z]_[a-z]|\.toml|--[a-z]|[Ii]nput should")
KEYS = re.compile("space bar|arrow key|hold [A-Z]")
# This robot's clock is no crystal, so the page would wait long to align with it.
ALIGN = """async () => void Object.defineProperty(
  (await import("/pages/clock.js")).clock, "aligned", { value: true })"""


def together(page, *parts):
    for part in ("#stop", "#state", *parts):
        assert page.locator(part).count()
        for each in page.locator(part).all():
            expect(each).to_be_in_viewport(ratio=0.99)


def at_every_size(page, look, name, *parts):
    for size, viewport in SIZES.items():
        page.set_viewport_size(viewport)
        together(page, *parts)
        look(page, name, axe=size == "small")


def test_every_page_fits_and_passes_axe(staged, open_page, look):
    staged.store.add_model(NAME, "alpha", STOCK_ALPHA_MODEL.read_bytes())
    staged.store.new_path("recordings", NAME, "alpha").touch()
    staged.bench.sim.play(None)
    page = open_page(staged.link.partition("/#")[0])
    look(page, "sign-in", axe=True)
    page.goto(staged.link)
    expect(page.locator("#camera")).to_be_visible()
    for name in page.locator("nav a:visible").all_inner_texts():
        go_to(page, name)
        if name == "Models":
            expect(page.locator("#models")).to_contain_text(NAME)
        at_every_size(page, look, name.lower())
        expect(page.locator("#stop")).to_contain_text("space bar")
        page.set_viewport_size(SIZES["phone"])
        expect(page.locator("body")).not_to_contain_text(KEYS)
        assert not JARGON.search(page.locator("body").inner_text())


def test_stop_the_state_the_cue_and_the_controls_are_in_view_together(staged, open_page, look):
    page = open_page(staged.link, "small")
    staged.patient = True
    staged.bench.rig.sonars.lies["front"] = 0.1
    press(page, "Drive by hand")
    page.get_by_role("button", name="Forward").hover()
    pad = page.locator("#pad").bounding_box()
    page.mouse.down()
    expect(page.locator("#reason")).to_contain_text("in the way")
    page.mouse.up()
    assert page.locator("#pad").bounding_box() == pytest.approx(pad, abs=2)
    at_every_size(page, look, "by-hand", "#reason", "#camera", "#pad button")
    stop(page)

    page.set_viewport_size(SIZES["small"])
    press(page, "Play the wearer")
    press(page, "Start a code")
    at_every_size(page, look, "code", "#doing", "#bits", "#frame", "#states button")
    stop(page)

    go_to(page, "Calibrate")
    page.locator("#calibrate-paradigm").select_option("hybrid")
    press(page, "Start calibration")
    expect(page.get_by_role("dialog")).to_be_visible()
    at_every_size(page, look, "question", "dialog button")
    page.evaluate(ALIGN)
    answer(page, "Go on")
    state_is(page, "Calibrating")
    parts = "#prompt", "#cue", "#calibration-stage .flasher", "#pause", "#end-calibration"
    at_every_size(page, look, "calibrating", *parts)


def test_the_fullest_drive_page_still_fits(staged, open_page, look):
    """Eight flashing buttons, and five more to play the wearer."""
    path = ROOT / "tests/formats/v1/hybrid-tangent.brm"
    staged.store.activate(Active("Ada", staged.store.add_model("Ada", "own", path.read_bytes())))
    staged.configure(eeg={"channels": list(read_model(path).channels)})
    staged.patient = True
    page = open_page(staged.link, "small")
    expect(page.locator("#camera")).to_be_visible()
    page.evaluate(ALIGN)
    press(page, "Drive by EEG")
    answer(page, "Go on")
    state_is(page, "Armed")
    parts = "#doing", "#camera", "#drive-stage .flasher", "#cockpit button:visible"
    for viewport in SIZES.values():
        page.set_viewport_size(viewport)
        together(page, *parts)
        look(page, "flashing")


def test_the_head_shows_every_electrode_of_every_way_of_driving(staged, open_page, look):
    page = open_page(staged.link, "small")
    go_to(page, "Set-up")
    for name, paradigm in PARADIGMS.items():
        page.locator("#setup-paradigm").select_option(name)
        assert set(paradigm.montage) <= set(page.locator("#head text").all_text_contents())
    look(page, "head")


def test_the_demo_explains_itself(staged, open_page, look):
    staged.configure(driving={"controller": "shared"})
    staged.bench.sim.play(None)
    staged.bench.sim.arm_robot()
    staged.bench.until(lambda: staged.bench.status.armed)
    page = open_page(staged.link, "small")
    expect(page.locator("#intro")).to_contain_text(re.compile("simulated .*Play the wearer"))
    at_every_size(page, look, "demo", "#intro", "#camera", "#doing")
    together(page, "#map", "#key", "#play")
    expect(page.locator("#key")).to_contain_text(re.compile("robot.*path.*wall"))


def test_a_dim_picture_is_shown_brighter(staged, open_page):
    page = open_page(staged.link)
    dim = cv2.imencode(".jpg", np.full((240, 320, 3), 80, np.uint8))[1].tobytes()
    page.route("**/camera.jpg", lambda route: route.fulfill(body=dim, content_type="image/jpeg"))
    expect(page.locator("#camera")).to_have_css("filter", re.compile(r"brightness\(2"))
    shown = cv2.imdecode(np.frombuffer(page.locator("#camera").screenshot(), np.uint8), 1)
    assert np.median(shown) > 160
    page.unroute_all(behavior="ignoreErrors")


def test_trouble_is_told_in_a_wearers_words(staged, open_page, look):
    staged.configure(eeg={"mains_hz": 60, "channels": ["C3", "C4"]})
    staged.eeg.fault = "mains"
    staged.bench.rig.devices.sounds.trouble = "No speaker. Plug it in, or set sounds.output."
    page = open_page(staged.link, "small")
    go_to(page, "Set-up")
    expect(page.locator("#quality")).to_contain_text("choose that mains frequency in Set-up")
    expect(page.locator("#messages")).to_contain_text("There is no model to drive with")
    expect(page.locator("#messages")).to_contain_text("No speaker. Plug it in.")
    assert not JARGON.search(page.locator("body").inner_text())

    staged.store.config_path.write_text("[eeg]\nmains_hz = 55\n")
    expect(page.locator("#messages")).to_contain_text("The earlier settings stay in use")
    assert not JARGON.search(page.locator("body").inner_text())
    look(page, "trouble", axe=True)
    page.get_by_text("Details for the maker").first.click()
    assert "eeg.mains_hz = 55" in page.locator("#messages").inner_text()
