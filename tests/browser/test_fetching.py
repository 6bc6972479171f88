"""The errand in the console: the marker to print, and the mark on the object on offer."""

import pytest
from playwright.sync_api import expect

from brainrover.config.file import update_config
from brainrover.vision.marker import marker_page
from tests.running import RunningRobot


@pytest.fixture
def robot(tmp_path):
    robot = RunningRobot(tmp_path / "data")
    update_config(robot.store.config_path, {"driving": {"controller": "sweep"}})
    with robot:
        yield robot


def test_the_marker_can_be_downloaded(robot, open_page, look):
    page = open_page(robot.link, "phone")
    with page.expect_download() as download:
        page.locator("#marker").click()
    assert download.value.path().read_bytes() == marker_page()
    look(page, "fetching")


@pytest.mark.slow
@pytest.mark.realtime
def test_the_object_on_offer_is_marked(robot, open_page, look):
    page = open_page(robot.link)
    expect(page.locator("#offered")).to_have_attribute("d", "")
    page.locator("#watch").click()
    page.wait_for_function(
        "() => document.getElementById('offered').getAttribute('d')", timeout=300_000
    )
    expect(page.locator("#doing")).to_contain_text("shall it fetch the red object")
    look(page, "offering")
