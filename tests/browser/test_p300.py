import subprocess
import time

import numpy as np
import pytest
from playwright.sync_api import expect

from brainrover.core.messages import Marker, Samples
from brainrover.runlog.folder import list_logs
from brainrover.runlog.reader import LogReader
from tests.browser.jitter import jittery_relay
from tests.running import BIN

pytestmark = [pytest.mark.realtime, pytest.mark.slow]

# Notes the wall-clock time of each frame that lights an arrow, knowing nothing of the page's code.
WATCH_FLASHES = """() => {
  window.seen = [];
  // A stall between reading the two clocks would spoil one pair, so take the median of several.
  const origins = Array.from({ length: 9 }, () => Date.now() + 0.5 - performance.now());
  const originMs = origins.sort((a, b) => a - b)[4];
  new MutationObserver((changes) => {
    for (const { target, oldValue } of changes) {
      if (target.classList.contains("lit") && !oldValue.includes("lit")) {
        seen.push([target.dataset.item, (originMs + document.timeline.currentTime) / 1000]);
      }
    }
  }).observe(document.body, { subtree: true, attributeFilter: ["class"], attributeOldValue: true });
}"""


def logged_flashes(log):
    """Each flash in a run log, with the wall-clock time of the sample that it marks."""
    reader, wall_s = LogReader(log), time.time() - time.monotonic()
    for event in reader.events(quiet=True):
        if isinstance(event, Samples):
            last_t = (event.start + event.uv.shape[1] - 1) / reader.head.rate_hz
            offset_s = wall_s + event.time_s - last_t
        elif isinstance(event, Marker) and event.item:
            yield event.item, event.t + offset_s


def paused_or_over(status):
    return not status["calibration"] or status["calibration"]["paused"]


def test_calibrating_training_and_driving_by_p300_over_a_jittery_link(
    robot, open_page, look, tmp_path
):
    with jittery_relay(int(robot.url.rpartition(":")[2]), most_s=0.15) as port:
        page = open_page(f"http://127.0.0.1:{port}/#token={robot.token}", "phone")
        page.get_by_role("link", name="Set-up").click()
        page.locator("#setup-paradigm").select_option("p300")
        page.locator("#use-montage").click()
        expect(page.locator("#quality")).to_contain_text("PO8✓ Good")
        look(page, "p300-setup")

        page.get_by_role("link", name="Calibrate").click()
        page.evaluate(WATCH_FLASHES)
        page.get_by_label("Trials").fill("2")
        page.get_by_role("button", name="Start calibration").click()
        expect(page.get_by_role("dialog")).to_contain_text("photosensitive")
        look(page, "p300-warning")
        page.get_by_role("button", name="Do not flash").click()
        assert robot.call("status")["calibration"] is None
        page.get_by_role("button", name="Start calibration").click()
        page.get_by_role("button", name="Go on").click()
        expect(page.locator(".flasher.target")).to_be_visible(timeout=120_000)
        look(page, "p300-calibrating")
        while robot.wait_for(paused_or_over, 200)["calibration"]:  # this machine stalled the page
            page.get_by_role("button", name="Resume").click()
            time.sleep(1)
        expect(page.locator("#messages")).to_contain_text("Cross-validated", timeout=120_000)

        seen = page.evaluate("seen")
        errors_s = [
            min(abs(logged_s - seen_s) for name, seen_s in seen if name == item)
            for log in list_logs(robot.store.logs)  # a new one starts with each model
            for item, logged_s in logged_flashes(log)
        ]
        typical_s, worst_s = np.median(errors_s), np.max(errors_s)
        print(f"{len(errors_s)} flashes logged: median {typical_s:.4f} s, worst {worst_s:.4f} s")
        assert len(errors_s) > 0.75 * 256 and worst_s < 0.010

        model = tmp_path / "arrows.brm"
        recording = robot.store.items("recordings")[0].path
        subprocess.run([BIN / "brainrover", "train", "p300", recording, "--out", model], check=True)
        robot.store.add_model("default", "arrows", model.read_bytes())
        page.get_by_role("link", name="Models").click()
        page.get_by_role("button", name="Activate: arrows.brm").click()
        robot.wait_for(lambda s: s["model"] and s["readiness"] == "ready")

        page.get_by_role("link", name="Drive").click()
        look(page, "p300-drive")
        arm = page.get_by_role("button", name="Drive by EEG").click
        robot.drive_until(lambda status: status["motion"]["speed_m_s"] > 0, arm)
        page.close()
        status = robot.wait_for(lambda status: not status["armed"])
        assert status["fault"] and "page" in status["reason"]
