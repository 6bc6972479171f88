"""STOP, who drives, and what the page says when the connection goes."""

import threading

import pytest
from playwright.sync_api import expect

from tests.browser.jitter import jittery_relay
from tests.browser.staged import NETWORK_ERRORS, answer, go_to, press, state_is, stop

pytestmark = pytest.mark.realtime

# By the page's own clock: how long after its last status it marks itself as stale.
TIME_STALENESS = """async () => {
  const { robot } = await import("/pages/robot.js");
  let heardMs;
  await new Promise((heard) => robot.on("status", () => heard((heardMs = performance.now()))));
  new MutationObserver(() => (window.staleAfterMs = performance.now() - heardMs))
    .observe(document.body, { attributeFilter: ["data-stale"] });
}"""
HIDE = """() => {
  Object.defineProperty(document, "hidden", { value: true, configurable: true });
  document.dispatchEvent(new Event("visibilitychange"));
}"""


@pytest.fixture
def far_page(staged, open_page):
    """A page, and the Event that cuts its network."""
    cut = threading.Event()
    with jittery_relay(staged.port, 0, cut) as port:
        page = open_page(staged.link_through(port), "phone", allowed=NETWORK_ERRORS)
        yield page, cut
        cut.clear()
        page.close()


def label_of(locator):
    return locator.evaluate("e => getComputedStyle(e, '::after').content")


def test_stop_works_while_the_warning_about_flashes_is_open(staged, open_page, look):
    page = open_page(staged.link, "small")
    go_to(page, "Calibrate")
    page.locator("#calibrate-paradigm").select_option("p300")
    press(page, "Start calibration")
    expect(page.get_by_role("dialog")).to_contain_text("Press STOP if you feel unwell")
    look(page, "warning", axe=True)
    staged.post("arm")
    state_is(page, "Armed")
    stop(page)
    expect(page.get_by_role("dialog")).to_be_hidden()
    assert staged.status["calibration"] is None


def test_a_watcher_takes_over_only_on_purpose_and_the_driver_is_told(staged, open_page, look):
    driver, watcher = open_page(staged.link), open_page(staged.link, "small")
    press(driver, "Drive by EEG")
    expect(watcher.locator("#reason")).to_contain_text("Someone else is driving")
    for name in ("Play the wearer", "Watch the wearer", "Start a code"):
        expect(watcher.get_by_role("button", name=name)).to_be_disabled()
    assert staged.post("play", {"state": "closed"}, X_Driver="watcher").status == 409
    look(watcher, "watching", axe=True)

    driver.reload()
    go_to(driver, "Models")
    staged.bench.run(12)
    staged.post("present", X_Driver="watcher")
    go_to(driver, "Drive")
    expect(driver.get_by_role("button", name="Play the wearer")).to_be_enabled()
    assert staged.status["armed"] and staged.status["driver"] == "another"
    expect(driver.locator("#watching")).to_be_hidden()

    press(watcher, "Take over")
    answer(watcher, "Cancel")
    assert staged.status["armed"]
    press(watcher, "Take over")
    answer(watcher, "Stop and take over")
    state_is(watcher, "Stopped")
    expect(driver.locator("#watching")).to_contain_text("Another device has taken over")
    expect(watcher.locator("#watching")).to_be_hidden()

    press(driver, "Drive by hand")
    expect(driver.locator("#pad")).to_be_visible()
    expect(driver.locator("#watching")).to_be_hidden()
    driver.reload()
    state_is(driver, "Stopped by a fault")
    expect(driver.locator("#reason")).to_contain_text("closed")


def test_a_cut_network_marks_every_page_and_is_given_as_the_reason(staged, far_page, look):
    page, cut = far_page
    press(page, "Drive by hand")
    expect(page.locator("#pad")).to_be_visible()
    page.evaluate(TIME_STALENESS)
    cut.set()
    state_is(page, "No connection")
    assert page.evaluate("staleAfterMs") < 1000
    look(page, "stale", axe=True)
    for name in ("Set-up", "Calibrate", "Models", "Drive"):
        go_to(page, name)
        assert {label_of(card) for card in page.locator(".card:visible").all()} == {'"Not live"'}
        assert page.locator("main :is(button, select, input):enabled").count() == 0
    expect(page.locator("#stop")).to_be_enabled()

    staged.eventually(lambda: staged.bench.status.fault)
    cut.clear()
    state_is(page, "Stopped by a fault")
    reason = page.locator("#reason").inner_text()
    assert "connection" in reason and "hidden" not in reason
    assert label_of(page.locator("#cockpit")) == "none"


def test_leaving_or_hiding_the_page_is_given_as_the_reason(staged, open_page):
    page = open_page(staged.link)
    for leave, words in [
        (lambda: go_to(page, "Models"), "another page"),
        (lambda: page.evaluate(HIDE), "hidden"),
    ]:
        go_to(page, "Drive")
        press(page, "Drive by hand")
        state_is(page, "Armed")
        leave()
        state_is(page, "fault")
        expect(page.locator("#reason")).to_contain_text(words)


def test_pause_is_off_while_disconnected(staged, far_page):
    page, cut = far_page
    go_to(page, "Calibrate")
    press(page, "Start calibration")
    expect(page.locator("#pause")).to_be_focused()
    cut.set()
    expect(page.locator("#pause")).to_be_disabled()
    page.locator("#pause").click(force=True)
    cut.clear()
    expect(page.locator("#pause")).to_be_focused()
    assert not staged.status["calibration"]["paused"]


def test_a_picture_or_trace_that_stops_alone_is_marked(staged, open_page):
    page = open_page(staged.link)
    expect(page.locator("#picture")).not_to_have_attribute("data-stale", "")
    page.route("**/camera.jpg", lambda route: None)  # it is never answered
    expect(page.locator("#picture")).to_have_attribute("data-stale", "")
    assert label_of(page.locator("#picture")) == '"Not live"'
    page.unroute_all(behavior="ignoreErrors")

    go_to(page, "Set-up")
    expect(page.locator("#setup-view .feed[data-stale]")).to_have_count(0)
    staged.eeg.fault = "silence"
    expect(page.locator("#setup-view .feed[data-stale]")).to_have_count(2)
