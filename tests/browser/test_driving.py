"""What the Drive page tells the driver."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.staged import go_to, press, state_is

pytestmark = pytest.mark.realtime

KEEP_AUDIO = """
  window.notes = 0;
  window.AudioContext = class extends AudioContext {
    constructor() { super(); window.audio = this; }
    resume() { return window.interrupted ? Promise.reject(new Error("a call")) : super.resume(); }
  };
  window.OscillatorNode = class extends OscillatorNode { start(at) { notes++; super.start(at); } };
"""


def test_why_a_move_was_refused_stays_until_the_next_move(staged, open_page):
    page = open_page(staged.link)
    staged.bench.rig.sonars.lies["front"] = 0.1
    staged.post("arm", {"mode": "commands"})
    staged.post("command", {"command": "forward"})
    staged.bench.run(5)
    assert staged.status["reason"] == ""  # the gate's own lasts a tick
    expect(page.locator("#reason")).to_contain_text("Something is in the way")
    staged.post("command", {"command": "left"})
    expect(page.locator("#reason")).not_to_contain_text("in the way")
    state_is(page, "Armed")


def test_a_refusal_goes_with_its_cause(staged, open_page):
    page = open_page(staged.link)
    refusal = page.locator("#refusal")
    staged.eeg.fault = "silence"
    expect(page.locator("#reason")).to_contain_text("Searching")
    press(page, "Drive by EEG")
    expect(refusal).to_contain_text("No EEG")
    page.wait_for_timeout(2000)
    expect(refusal).to_be_visible()
    staged.eeg.fault = None
    expect(refusal).to_be_hidden()


def test_a_sonar_that_is_not_fitted_is_not_called_silent(staged, open_page):
    staged.configure(sonars={"fitted": ["front"]})
    expect(open_page(staged.link).locator("#ranges label")).to_have_text([re.compile("Front")])


def test_an_unclear_code_is_shown_bit_by_bit_beside_the_threshold(staged, open_page, look):
    staged.bench.run(40)  # the shipped model first has to hear the open eyes
    page, bench = open_page(staged.link, "small"), staged.bench
    staged.speed = 0.3  # or on a slow machine it would fall asleep before all is checked
    press(page, "Drive by EEG")
    press(page, "Start a code")
    bench.until(lambda: bench.status.bit == 0)
    bench.sim.play("closed")
    bench.until(lambda: bench.status.bit is None)
    bench.sim.play("rest")
    bench.until(lambda: not bench.status.listening)
    expect(page.locator("#answer")).to_contain_text(re.compile("No command: .*code"))
    # Alpha waxes and wanes, so a bit may be in doubt though the eyes stay shut.
    expect(page.locator("#bits small")).to_have_text([re.compile("^(closed|unclear)$")] * 4)
    assert page.locator("#bits small").all_inner_texts().count("closed") >= 2

    needed = staged.status["thresholds"]["forward"]
    bar = page.locator("#evidence label", has_text="Forward").locator(".bar")
    whole, mark = bar.bounding_box(), bar.locator(".threshold").bounding_box()
    assert 0.5 < needed < 1
    assert (mark["x"] - whole["x"]) / whole["width"] == pytest.approx(needed, abs=0.04)

    look(page, "unclear")
    press(page, "Start a code")
    expect(page.locator("#answer")).to_be_hidden()


def test_a_controller_that_the_model_cannot_drive_is_explained(staged, open_page):
    page = open_page(staged.link)
    expect(page.locator("#controller option[value=posture]")).to_contain_text("not for this model")
    page.locator("#controller").select_option("posture")
    expect(page.locator("#messages")).to_contain_text("Posture controller does not suit")
    page.locator("#controller").select_option("step")
    expect(page.locator("#messages")).to_be_empty()


def test_sleep_and_the_waking_cues_are_shown(staged, open_page, look):
    page, bench = open_page(staged.link, "small"), staged.bench
    press(page, "Drive by EEG")
    state_is(page, "Armed")
    bench.until(lambda: bench.status.sleep.state == "asleep")
    state_is(page, "asleep")
    expect(page.locator("#reason")).to_contain_text(bench.status.sleep.why)
    expect(page.locator("#doing")).to_have_text(bench.status.sleep.prompt)
    look(page, "asleep")

    bench.sim.play("closed")
    bench.until(lambda: bench.status.sleep.state == "waking")
    expect(page.locator("#waking-cue")).to_be_visible()
    look(page, "waking", axe=True)
    bench.sim.play("rest")
    press(page, "Wake it")
    expect(page.locator("#state")).to_have_text("▶ Armed")


def test_sound_comes_back_after_an_interruption_and_shows_when_it_is_off(staged, open_page):
    page = open_page(staged.link, "phone", KEEP_AUDIO)
    sounds = page.locator("#sounds")
    expect(sounds).to_have_text("Sound off")
    go_to(page, "Drive")
    expect(sounds).to_have_text("Sound on")

    page.evaluate("() => { interrupted = true; return audio.suspend() }")
    expect(sounds).to_have_text("Sound off")
    page.evaluate("() => { interrupted = false; notes = 0 }")
    staged.post("arm")  # the robot's next tone tries again, with no tap
    expect(sounds).to_have_text("Sound on")
    staged.post("stop")
    state_is(page, "Stopped")
    assert page.evaluate("notes") > 0

    sounds.click()
    expect(sounds).to_have_text("Sound off")


def test_a_displays_delay_is_added_to_the_time_of_each_flash(staged, open_page):
    staged.configure(console={"display_delay_ms": 20})
    page = open_page(staged.link)
    go_to(page, "Set-up")
    delay = page.get_by_label("Delay in showing a flash")
    expect(delay).to_have_value("20")
    delay.fill("150")
    delay.blur()
    page.reload()
    expect(delay).to_have_value("150")

    # The same flashes, as the page lit them and as it reported them, on the robot's clock.
    page.evaluate("""async () => {
      const [{ robot }, { clock }] = await Promise.all([import("/pages/robot.js"), import("/pages/clock.js")]);
      Object.defineProperty(clock, "aligned", { value: true }); // this robot's clock is no crystal
      clock.robotSeconds = (ms) => ms / 1000;
      const [send, litS] = [robot.send.bind(robot), {}];
      new MutationObserver(() => {
        const item = document.querySelector(".lit")?.dataset.item;
        if (item) litS[item] ??= document.timeline.currentTime / 1000;
      }).observe(document.body, { subtree: true, attributeFilter: ["class"] });
      robot.send = (type, fields) => {
        if (type === "flash") document.body.dataset.delayS ??= fields.time_s - litS[fields.item];
        return send(type, fields);
      };
    }""")  # noqa: E501
    go_to(page, "Calibrate")
    page.locator("#calibrate-paradigm").select_option("p300")
    press(page, "Start calibration")
    press(page, "Go on")
    delay_s = page.locator("body[data-delay-s]").get_attribute("data-delay-s")
    assert float(delay_s) == pytest.approx(0.15, abs=0.002)
