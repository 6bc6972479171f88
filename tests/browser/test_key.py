import pytest
from playwright.sync_api import expect

from tests.browser.staged import go_to, press, state_is
from tests.key.remotes import Remote, fit_keys

pytestmark = pytest.mark.realtime
NAME = "<b>Shutter</b> & co"


@pytest.fixture
def remote(tmp_path, monkeypatch):
    fit_keys(monkeypatch, tmp_path)
    return Remote(tmp_path, NAME)


def test_a_key_is_chosen_by_pressing_it_and_then_drives(remote, staged, open_page, look):
    page = open_page(staged.link, "phone")
    go_to(page, "Set-up")
    state = page.locator("#key-state")
    expect(state).to_have_text("No key is chosen.")
    press(page, "Choose as the switch")
    expect(state).to_contain_text("press it twice")
    with remote.clicking():
        expect(state).to_have_text(f"{NAME} is the switch. It is connected.")
        expect(page.locator("#key-light")).to_contain_text("Pressed")
    look(page, "key-chosen", axe=True)

    go_to(page, "Drive")
    staged.eventually(lambda: staged.status["readiness"] == "ready")
    look(page, "key-ready")
    press(page, "Drive with the key")
    staged.eventually(lambda: staged.status["mode"] == "key")
    remote.click()
    staged.eventually(lambda: staged.status["motion"]["turn_rad_s"])
    look(page, "key-driving")
    remote.vanish()
    state_is(page, "fault")
    expect(page.get_by_text(f"The key {NAME} is not connected.").first).to_be_visible()
