"""The battery, shutting down and Wi-Fi, on a simulated robot with a stand-in for the system."""

import threading

import pytest
from playwright.sync_api import expect

from brainrover.console.server import listen, serving
from brainrover.service.computer import Computer
from tests.service.bench import Bench
from tests.service.fake_system import FakeSystem
from tests.waiting import wait_for

pytestmark = pytest.mark.realtime
SETTINGS = 'battery.pin = "A0"\nbumpers.left_pin = 8\nsonars.fitted = ["front"]\n'


@pytest.fixture
def bench(tmp_path):
    (tmp_path / "robot.toml").write_text(SETTINGS)
    bench, done = Bench(tmp_path).ready(), threading.Event()
    bench.system = FakeSystem(**{"<b>home</b>": "the secret"})
    bench.service.computer = Computer(bench.system, reply_s=0)

    def keep_ticking():
        while not done.wait(0.05):
            bench.tick()

    (ticker := threading.Thread(target=keep_ticking)).start()
    with listen("127.0.0.1", 0) as listener, serving(bench.service, listener, "token"):
        bench.link = f"http://127.0.0.1:{listener.getsockname()[1]}/#token=token"
        yield bench
    done.set()
    ticker.join()
    bench.service.close()


def test_a_maker_reads_the_battery_joins_a_network_and_shuts_down(bench, open_page, look):
    page = open_page(bench.link, "phone")
    page.click('nav a[href="#robot"]')
    expect(page.locator("#parts")).to_contain_text("7.8 V, good")
    expect(page.locator("#parts")).to_contain_text("no left or right sonar")
    expect(page.locator("#wifi")).to_contain_text("own hotspot, rover-ab12")
    bench.rig.guards.battery_v = 6.6
    expect(page.locator("#messages")).to_contain_text("motor battery is low")
    page.fill("#wifi-name", "<b>home</b>")
    for password, where in (("not the secret", "#messages"), ("the secret", "#wifi")):
        page.fill("#wifi-password", password)
        page.click("#wifi button")
        page.click("dialog .primary")
        expect(page.locator(where)).to_contain_text("It is on" if where == "#wifi" else "not join")
    expect(page.locator("#wifi")).to_contain_text("<b>home</b>")
    expect(page.locator("#parts")).not_to_contain_text("sonars.fitted")
    look(page, "robot", axe=True)
    page.click("text=Shut down")
    assert bench.system.power == []
    page.click("dialog .primary")
    expect(page.locator("#messages")).to_contain_text("shutting down")
    wait_for(lambda: bench.system.power == ["poweroff"])
    page.close()
