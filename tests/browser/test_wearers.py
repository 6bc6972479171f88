"""Calibrating, and keeping wearers with their models and recordings."""

import os

import pytest
from playwright.sync_api import expect

from brainrover.core.devices import SourceStatus
from brainrover.storage.data_folder import Active
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from tests.browser.staged import answer, go_to, press, state_is

pytestmark = pytest.mark.realtime

MODEL = STOCK_ALPHA_MODEL.read_bytes()


def change_wearer(page, name, shown=None):
    go_to(page, "Calibrate")
    page.get_by_label("Name", exact=True).fill(name)
    press(page, "Change wearer")
    expect(page.locator("#wearer")).to_have_value("")
    expect(page.locator("#wearing")).to_have_text(shown or name)


def calibrate(staged, page):
    press(page, "Start calibration")
    state_is(page, "Calibrating")
    staged.bench.until(lambda: not staged.bench.status.calibration, 120)


def test_a_calibration_goes_to_the_name_on_screen_and_its_verdict_does_not_linger(
    staged, open_page
):
    page = open_page(staged.link, "phone")
    staged.bench.sim.play(None)
    go_to(page, "Calibrate")
    page.get_by_label("Name", exact=True).fill("Ada")
    calibrate(staged, page)
    verdict = page.locator("#messages .message", has_text="now the active model")
    expect(verdict).to_be_visible(timeout=120_000)
    assert [item.wearer for item in staged.store.items("recordings")] == ["Ada"]
    change_wearer(page, "Bo")
    expect(verdict).to_be_hidden()

    calibrate(staged, page)
    expect(verdict).to_be_visible(timeout=120_000)
    press(page, "Start calibration")
    press(page, "End now")
    state_is(page, "Stopped")
    expect(verdict).to_be_hidden()


def test_a_railed_electrode_pauses_the_calibration_and_is_named(staged, open_page, look):
    page, bench = open_page(staged.link, "small"), staged.bench
    go_to(page, "Calibrate")
    press(page, "Start calibration")
    bench.until(lambda: bench.status.calibration and bench.status.calibration.cue == "closed")
    staged.eeg.fault = "railing"
    expect(page.locator("#prompt")).to_contain_text("Poor signal on O1, O2")
    state_is(page, "paused")
    expect(page.locator("#end-calibration")).to_be_in_viewport(ratio=1)
    look(page, "railed")
    staged.eeg.fault = None
    expect(page.locator("#prompt")).to_contain_text("Keep your eyes open")
    assert bench.status.calibration.progress < 0.15


def test_each_wearer_gets_their_own_choice_back_whatever_the_case_of_their_name(staged, open_page):
    store = staged.store
    for age, (name, data) in enumerate([("old", MODEL), ("new", MODEL), ("bad", MODEL[:99])]):
        os.utime(store.find("models", "Sam", store.add_model("Sam", name, data)), (age, age))
    page = open_page(staged.link)
    change_wearer(page, "sam", "Sam")
    assert store.active() == Active("Sam", "new.brm")

    go_to(page, "Models")
    page.get_by_role("button", name="Activate: old.brm").focus()
    store.add_model("Bo", "pushed", MODEL)
    expect(page.locator("#models li").first).to_contain_text("pushed.brm")
    expect(page.get_by_role("button", name="Activate: old.brm")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Active: old.brm")).to_be_visible()
    assert "old.brm" in page.locator(":focus").inner_text()
    change_wearer(page, "Bo")
    change_wearer(page, "SAM", "Sam")
    assert store.active() == Active("Sam", "old.brm")
    assert store.wearers() == ["Bo", "Sam"]


def test_too_few_trials_are_refused_at_once_in_plain_words(staged, open_page):
    page = open_page(staged.link)
    go_to(page, "Calibrate")
    page.locator("#calibrate-paradigm").select_option("imagery")
    for trials, words in [("4", "Ask for 5 to 100 trials"), ("7.5", "trials must be a whole")]:
        page.get_by_label("Trials").fill(trials)
        expect(page.locator("#refusal")).to_be_hidden()
        press(page, "Start calibration")
        expect(page.locator("#refusal")).to_contain_text(words)
    assert staged.status["calibration"] is None


def test_impedance_gives_each_electrode_a_verdict_and_advice(staged, open_page, look, monkeypatch):
    page = open_page(staged.link, "small")
    go_to(page, "Set-up")
    press(page, "Measure impedance")
    rows = page.locator("#quality li")
    expect(rows).to_contain_text(["O1✓ Good", "O2✓ Good", "REF✓ Good"])
    read = SourceStatus("impedance", impedance_kohm={"O1": 8.0, "O2": 120.0, "REF": 300.0})
    monkeypatch.setattr(staged.eeg, "status", lambda: read)
    expect(rows).to_contain_text(["Good8 kΩ", "Over 50 kΩ120 kΩPart the hair", "300 kΩClean the"])
    expect(page.locator("#board")).to_contain_text("Up to 50 kΩ is good")
    assert rows.nth(1).locator("p").bounding_box()["width"] > 0.8 * page.viewport_size["width"]
    look(page, "impedance", axe=True)


@pytest.mark.parametrize("channels", [["O1", "O2"], ["C3", "C4"]])
def test_the_shipped_model_shows_as_active_even_if_it_cannot_drive(staged, open_page, channels):
    staged.store.activate(Active("Sam", staged.store.add_model("Sam", "own", MODEL)))
    staged.configure(eeg={"channels": channels})
    page = open_page(staged.link)
    go_to(page, "Models")
    press(page, "Activate: The shipped model")
    shipped = page.locator("#models li", has_text="The shipped model")
    expect(shipped).to_contain_text("✓ Active")
    assert ("cannot drive" in shipped.inner_text()) == (channels != ["O1", "O2"])


@pytest.mark.parametrize(
    ("listing", "name", "renamed"),
    [
        ("#people", "Smaa", "<i>Sam"),
        ("#models", "own.brm", "<i>Sam.brm"),
        ("#recordings", "alpha-1.mcap", "alpha-<i>Sam.mcap"),
    ],
)
def test_renaming_and_deleting_ask_first_and_can_be_undone(
    staged, open_page, look, listing, name, renamed
):
    store = staged.store
    store.activate(Active("Smaa", store.add_model("Smaa", "own", MODEL)))
    store.new_path("recordings", "Smaa", "alpha-1").write_bytes(b"EEG")

    def kept():
        items = store.items("models") + store.items("recordings")
        return store.active(), [(item.path, item.path.read_bytes()) for item in items]

    before, page = kept(), open_page(staged.link, "small")
    titles = page.locator(f"{listing} h3")
    go_to(page, "Models")
    press(page, f"Rename: {name}")
    page.get_by_label("New name").fill("<i>Sam")
    answer(page, "Rename")
    expect(titles.first).to_have_text(renamed)
    expect(page.locator(f"{listing} li").first.locator(":focus")).to_have_text("Rename")
    assert staged.status["model"]["name"] is not None
    press(page, "Undo")
    expect(titles.first).to_have_text(name)
    assert kept() == before

    press(page, f"Delete: {name}")
    answer(page, "Cancel")
    assert kept() == before
    press(page, f"Delete: {name}")
    answer(page, "Delete")
    expect(titles.filter(has_text=name)).to_have_count(0)
    expect(page.locator("#deleted")).to_contain_text(name)
    look(page, "deleted", axe=listing == "#people")
    press(page, "Undo")
    expect(titles.filter(has_text=name)).to_have_count(1)
    assert kept() == before
