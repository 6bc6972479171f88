from contextlib import suppress

import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect

from tests.browser.staged import go_to, press

pytestmark = pytest.mark.realtime

NAME = "<b>Ada</b> ../.."


def armed(status):
    return status["armed"]


def moving(status):
    return status["motion"]["speed_m_s"] > 0


@pytest.mark.parametrize("size", ["phone", pytest.param("desktop", marks=pytest.mark.slow)])
def test_an_evening_with_the_console(robot, open_page, look, size):
    page = open_page(robot.url, size)
    look(page, "sign-in")
    page.get_by_label("Token").fill(robot.token)
    press(page, "Sign in")
    expect(page.locator("#state")).to_contain_text("Stopped")

    go_to(page, "Set-up")
    expect(page.locator("#quality")).to_contain_text("✓ Good")
    press(page, "Measure impedance")
    expect(page.locator("#quality")).to_contain_text("kΩ")
    press(page, "Go back to EEG")
    expect(page.locator("#quality")).to_contain_text("✓ Good")
    look(page, "setup")

    go_to(page, "Calibrate")
    page.get_by_label("Name").fill(NAME)
    press(page, "Change wearer")
    expect(page.locator("#wearing")).to_have_text(NAME)
    robot.wait_for(lambda status: status["readiness"] == "ready")
    look(page, "calibrate")
    press(page, "Start calibration")
    press(page, "Pause")
    expect(page.locator("#prompt")).to_have_text("Paused.")
    press(page, "Resume")
    expect(page.locator("#prompt")).to_contain_text("Close your eyes")
    look(page, "calibrating")
    expect(page.locator("#messages")).to_contain_text("now the active model", timeout=120_000)

    go_to(page, "Models")
    expect(page.locator("#models li").first).to_contain_text(NAME)
    expect(page.locator("#models li").first).to_contain_text("✓ Active")
    look(page, "models")
    with page.expect_download() as download:
        page.locator("#recordings a").click()
    (saved,) = robot.store.items("recordings")
    assert download.value.path().read_bytes() == saved.path.read_bytes()

    go_to(page, "Drive")
    look(page, "drive")
    robot.drive_until(moving, lambda: press(page, "Drive by EEG"))
    press(page, "STOP")
    status = robot.wait_for(lambda status: not status["armed"])
    assert not moving(status)
    expect(page.locator("#reason")).to_contain_text("STOP was pressed")

    def hold_forward():
        page.mouse.up()
        press(page, "Drive by hand")
        with suppress(PlaywrightTimeout):
            page.get_by_role("button", name="Forward").hover(timeout=5000)
            look(page, "manual")
            page.mouse.down()

    robot.drive_until(moving, hold_forward)
    page.close()
    status = robot.wait_for(lambda status: not status["armed"])
    assert status["fault"] and "page" in status["reason"] and not moving(status)


def tab_to(page, name):
    for _ in range(30):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.textContent") == name:
            return page.keyboard.press("Enter")
    raise AssertionError(f"the keyboard cannot reach {name}")


def test_the_keyboard_alone_drives_and_a_second_viewer_can_only_stop(robot, open_page):
    page, viewer = open_page(robot.link), open_page(robot.link, "phone")
    expect(page.locator("#camera")).to_be_visible()
    expect(viewer.locator("#camera")).to_be_visible()
    assert "token" not in page.url

    def hold_up():
        page.keyboard.up("ArrowUp")
        tab_to(page, "Drive by hand")
        with suppress(PlaywrightTimeout):
            page.locator("#pad").wait_for(timeout=5000)
            page.keyboard.down("ArrowUp")

    robot.drive_until(moving, hold_up)
    page.keyboard.up("ArrowUp")
    assert robot.wait_for(lambda status: not moving(status))["armed"]
    page.keyboard.press("Space")
    expect(page.locator("#reason")).to_contain_text("STOP was pressed")

    robot.drive_until(armed, lambda: tab_to(page, "Play the wearer"))
    expect(viewer.locator("#reason")).to_contain_text("Someone else is driving")
    expect(page.locator("#states")).to_contain_text("hold C")
    page.keyboard.down("c")
    robot.wait_for(lambda status: status["listening"])
    viewer.keyboard.press("Space")
    expect(page.locator("#state")).to_contain_text("Stopped")


def test_stop_gets_through_a_dead_socket_and_impedance_ends_with_the_page(robot, open_page):
    page = open_page(robot.link, "phone")
    expect(page.locator("#camera")).to_be_visible()
    robot.drive_until(armed, lambda: press(page, "Drive by EEG"))
    page.evaluate("() => { WebSocket.prototype.send = () => {} }")
    press(page, "STOP")
    assert "STOP" in robot.wait_for(lambda status: not status["armed"], 8)["reason"]

    page.reload()
    expect(page.locator("#camera")).to_be_visible()
    go_to(page, "Set-up")
    press(page, "Measure impedance")
    expect(page.locator("#quality")).to_contain_text("kΩ")
    page.close()
    robot.wait_for(lambda status: status["eeg"]["state"] == "streaming")
