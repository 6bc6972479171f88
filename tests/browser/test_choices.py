"""Settings that a wearer chooses on the pages. Nothing here drives, so no stall can spoil it."""

import pytest
from playwright.sync_api import expect

from brainrover.config import Config
from brainrover.config.file import load_config, update_config
from tests.running import RunningRobot

CARDBOARD_DEG = 30


@pytest.fixture(scope="module")
def robot(tmp_path_factory):
    """At the maze's entrance, with electrodes for which there is no model yet."""
    robot = RunningRobot(tmp_path_factory.mktemp("data"))
    settings = {
        "driving": {"controller": "shared"},
        "eeg": {"channels": ["Cz", "Pz", "PO7", "PO8"]},
    }
    update_config(robot.store.config_path, settings)
    with robot:
        yield robot


def test_a_tap_on_the_picture_teaches_the_colour_there(robot, open_page, look):
    page = open_page(robot.link, "phone")
    camera = page.locator("#camera")
    expect(page.locator("#teach")).to_be_visible()
    expect(camera).to_have_attribute("width", str(Config().camera.width_px))
    box = camera.bounding_box()

    camera.tap(position={"x": 0.5 * box["width"], "y": 0.95 * box["height"]})  # the grey floor
    expect(page.locator("#refusal")).to_contain_text("grey")
    expect(page.locator("#colour")).to_have_value("red")

    camera.tap(position={"x": 0.95 * box["width"], "y": 0.3 * box["height"]})  # a wall
    expect(page.locator("#swatch")).to_be_visible()
    expect(page.locator("#refusal")).to_be_hidden()
    expect(page.locator("#colour")).to_have_value("taught")
    taught = load_config(robot.store.config_path).shared
    assert taught.taught_hue_deg == pytest.approx(CARDBOARD_DEG, abs=10)
    expect(page.locator("#colour-warning")).to_contain_text("wall")
    assert page.locator("#outlines .matching").get_attribute("d")
    look(page, "taught")

    page.locator("#colour").select_option("blue")
    expect(page.locator("#taught")).to_be_hidden()
    expect(page.locator("#colour-warning")).to_be_hidden()


def test_with_no_model_the_pages_go_by_the_electrodes(robot, open_page):
    page = open_page(robot.link)
    expect(page.locator("#setup-paradigm")).to_have_value("p300")
    expect(page.locator("#calibrate-paradigm")).to_have_value("p300")
