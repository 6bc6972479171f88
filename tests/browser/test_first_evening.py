"""A headset, a laptop, and no robot yet."""

import sys

import pytest
from playwright.sync_api import expect

from brainrover.config.file import update_config
from brainrover.decoding.model import load_model
from brainrover.plugins.controller import starting_controller
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from tests.trying.program import Trying

pytestmark = pytest.mark.realtime


def press(page, name):
    page.get_by_role("button", name=name).filter(visible=True).click()


def test_with_no_headset_the_simulated_wearer_practises_and_a_model_is_uploaded(
    tmp_path, browser, look
):
    with (
        Trying(tmp_path) as robot,
        browser.new_context(viewport={"width": 320, "height": 568}) as c,
    ):
        page, errors = c.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(robot.link)
        expect(page.locator("#search-setup")).to_contain_text("Looking for a Ganglion")
        look(page, "try-searching")
        press(page, "Use the simulated wearer")
        expect(page.locator("#search-setup")).to_contain_text("stands in")
        expect(page.locator("#reason")).to_contain_text("It is ready")

        page.get_by_role("link", name="Models").click()
        junk = {"name": "<i>junk.brm", "mimeType": "application/zip", "buffer": b"junk"}
        page.locator("#model-file").set_input_files(junk)
        expect(page.locator("#refusal")).to_contain_text("<i>junk.brm is damaged")
        page.locator("#model-file").set_input_files(STOCK_ALPHA_MODEL)
        expect(page.get_by_text("alpha.brm is now the active model")).to_be_visible()
        look(page, "uploaded")

        page.get_by_role("link", name="Calibrate").click()
        page.locator("#practice-trials").fill("1")
        expect(page.locator("#reason")).to_contain_text("It is ready")
        press(page, "Start practice")
        expect(page.locator("#state")).to_contain_text("Practising")
        expect(page.locator("#feedback")).to_be_in_viewport()
        expect(page.locator("#end-calibration")).to_be_in_viewport()
        look(page, "practising")
        expect(page.locator("#score")).to_contain_text("of 1 hit")
        expect(page.locator("#advice")).to_contain_text("too short")
        look(page, "practised")
    assert errors == []


@pytest.mark.slow
@pytest.mark.timeout(1200)
def test_from_an_emulated_ganglion_through_calibration_and_practice_to_a_finished_drive(
    tmp_path, open_page, look
):
    worn = (sys.executable, "-m", "tests.trying.worn")
    robot = Trying(tmp_path, "--course", "rooms", program=worn)
    update_config(robot.store.config_path, {"driving": {"controller": starting_controller()}})
    with robot:
        page = open_page(robot.link)
        expect(page.locator("#board")).to_contain_text("200 samples a second")
        expect(page.locator("#guide-setup")).to_contain_text("✓ Electrodes")
        look(page, "try-electrodes")
        page.get_by_role("link", name="Next: Calibrate").click()
        press(page, "Start calibration")
        expect(page.locator("#messages")).to_contain_text("now the active model", timeout=150_000)
        expect(page.locator("#guide-calibrate")).to_contain_text("Press Start practice")
        look(page, "try-calibrated")

        expect(page.locator("#reason")).to_contain_text("It is ready")
        press(page, "Start practice")
        expect(page.locator("#feedback")).to_contain_text("✓ Hit in")
        look(page, "try-practising")
        expect(page.locator("#advice")).to_contain_text("good enough", timeout=120_000)
        look(page, "try-practised")
        first = robot.store.active().model
        press(page, "Add these trials")
        robot.wait_for(lambda s: s["chosen_model"] != first and s["readiness"] == "ready")
        expect(page.locator("#add-practice")).to_contain_text("are in the training data")

        page.get_by_role("link", name="Next: Drive").click()
        for _ in range(6):  # a stall of this machine rightly stops the robot
            press(page, "Drive by EEG")
            robot.wait_for(lambda status: status["armed"])
            status = robot.wait_for(lambda status: not status["armed"], 600)
            if status["simulation"]["succeeded"]:
                break
        expect(page.locator("#reason")).to_contain_text("You made it")
        assert status["simulation"]["succeeded"] and status["simulation"]["collisions"] == 0
        look(page, "try-driven")
        page.context.close()
    model = load_model(robot.store.model_path(robot.store.active()))
    assert model.verdict.trials == 18 and not (tmp_path / "simulated").exists()
