"""The flickering arrows, in Chromium."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.staged import answer, go_to, press

pytestmark = pytest.mark.realtime

# Notes each arrow's colour with the time of each frame, knowing nothing of the page's code.
WATCH = """(seconds) => new Promise((resolve) => {
  const seen = {}, nowS = () => (window.frameMs ?? Date.now()) / 1000;
  const observer = new MutationObserver((changes) => {
    for (const { target } of changes) {
      const grey = target.style.backgroundColor.match(/\\d+/);
      if (grey) (seen[target.dataset.item] ??= []).push([nowS(), Number(grey[0])]);
    }
  });
  observer.observe(document.body, { subtree: true, attributeFilter: ["style"] });
  setTimeout(() => (observer.disconnect(), resolve(seen)), seconds * 1000);
})"""
# A display of any rate that drops no frame unless `drawn` is raised, however busy this machine is.
DISPLAY = """const realFrame = requestAnimationFrame;
let realMs = null;
window.drawn = 0;
window.requestAnimationFrame = (draw) => realFrame((ms) => {
  if (ms !== realMs) [realMs, drawn] = [ms, drawn + 1];
  draw((window.frameMs = (drawn * 1000) / %d));
});"""
STALL = """async () => {
  const until = async (done) => {
    while (!done()) await new Promise((resolve) => setTimeout(resolve, 5));
  };
  steady.length = 0;
  await until(() => steady.at(-1) > 0.3 && steady.at(-1) < 1.5);
  [steady.length, drawn] = [0, drawn + 3];
  await until(() => steady.length);
  return steady[0];
}"""
SPY = """const send = WebSocket.prototype.send;
window.steady = [];
WebSocket.prototype.send = function (text) {
  if (text.includes("steady_s")) steady.push(JSON.parse(text).steady_s);
  send.call(this, text);
};"""


def start(staged, open_page, size="desktop", script="", **hz):
    staged.patient = True
    page = open_page(staged.link, size, script)
    go_to(page, "Calibrate")
    page.locator("#calibrate-paradigm").select_option("ssvep")
    for name, value in hz.items():
        page.get_by_label(f"The {name} arrow").fill(str(value))
    press(page, "Start calibration")
    expect(page.get_by_role("dialog")).to_contain_text("most likely to provoke a seizure")
    return page


def watch(page, seconds):
    page.wait_for_selector('.flasher[style*="rgb"]')
    return {item: np.array(seen).T for item, seen in page.evaluate(WATCH, seconds).items()}


def strongest_hz(times_s, greys, below_hz):
    hz = np.arange(5, below_hz, 0.01)
    sums = np.exp(-2j * np.pi * np.outer(hz, times_s - times_s[0])) @ (greys - greys.mean())
    return hz[np.abs(sums).argmax()]


@pytest.mark.parametrize(("frame_hz", "left_hz"), [(None, 17.3), (144, 41.0)])
def test_each_arrow_is_drawn_within_1_percent(staged, open_page, look, frame_hz, left_hz):
    page = start(staged, open_page, "phone", DISPLAY % frame_hz if frame_hz else "", left=left_hz)
    answer(page, "Go on")
    seen, below_hz = watch(page, 3), (frame_hz or 60) / 2
    drawn = {item: strongest_hz(*frames, below_hz) for item, frames in seen.items()}
    assert drawn == pytest.approx(
        {"forward": 15, "left": left_hz, "right": 19, "reverse": 22}, 0.01
    )
    assert len(set(seen["left"][1])) > 10  # a sine, and not on and off
    look(page, "flicker")
    press(page, "STOP")
    expect(page.locator('.flasher[style*="rgb"]')).to_have_count(0)


def test_nothing_flickers_unasked(staged, open_page):
    page = start(staged, open_page)
    answer(page, "Do not flash")
    assert staged.status["calibration"] is None and page.evaluate(WATCH, 0.3) == {}


def test_half_the_frame_rate_is_refused_and_never_drawn(staged, open_page):
    page = start(staged, open_page, script=DISPLAY % 60, left=30)
    answer(page, "Go on")
    assert page.evaluate(WATCH, 6) == {}
    expect(page.locator("#prompt")).to_contain_text("flicker at 30 Hz needs more than 60")


def test_contrast_is_lowered_and_a_stall_is_reported(staged, open_page):
    lowered = 'localStorage.setItem("flicker_contrast", 20);'
    page = start(staged, open_page, script=DISPLAY % 60 + SPY + lowered)
    answer(page, "Go on")
    greys = watch(page, 1)["left"][1]
    assert greys.min() > 165 and 195 < greys.max() < 208
    assert page.evaluate(STALL) == 0
