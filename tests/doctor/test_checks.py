import json
import os
import sys
from contextlib import closing

import pytest

from brainrover.cli import main
from brainrover.commands.doctor import _show
from brainrover.config import Config
from brainrover.doctor import checks, system
from brainrover.doctor.hands_on import hands_on_checks
from brainrover.doctor.questions import Maker
from brainrover.doctor.workbench import Workbench
from brainrover.hardware import wire
from brainrover.hardware.pi import Parts
from brainrover.sim.parts import SimParts
from tests.eeg.fake_dongle import FakeDongle
from tests.faults.guards import SETTINGS
from tests.hardware.conftest import clock, factory  # noqa: F401
from tests.hardware.header import fake_program, wire_sonars


def simulated(**tables):
    config = Config.model_validate(tables)
    parts = SimParts(config)
    return Workbench(config, parts, parts.sleep)


def found(bench, **chosen):
    return {f.part: (f.verdict, f.detail) for f in checks.run_checks(bench, chosen)}


def assert_finding(finding, verdict, words):
    assert finding[0] == verdict
    assert words in finding[1]


@pytest.fixture
def wired(factory, clock):  # noqa: F811
    """The real drivers on mock pins, with the sonars that are wired to them."""
    config = Config.model_validate({"arm": {"enabled": True}})
    sensors = wire_sonars(config.sonars, factory, clock)

    def sleep(seconds):
        clock.advance(seconds)
        for sensor in sensors.values():
            sensor.update()

    return Workbench(config, Parts(clock), sleep), sensors, factory


def run_doctor(monkeypatch, capsys, *words):
    monkeypatch.setattr(sys, "argv", ["brainrover-robot", "doctor", *map(str, words)])
    with pytest.raises(SystemExit) as ended:
        main()
    return ended.value.code, *capsys.readouterr()


def test_a_sound_robot_passes(monkeypatch, capsys, tmp_path):
    code, out, _ = run_doctor(monkeypatch, capsys, "--sim", "--data", tmp_path)
    assert (code, out.splitlines()[-1]) == (0, "Nothing failed.")
    assert "ok    front sonar" in out


def test_a_failure_is_in_the_json_and_the_exit_code(monkeypatch, capsys, tmp_path):
    sleep = SimParts.sleep
    monkeypatch.setattr(SimParts, "sleep", lambda p, s: p.rig.twin.unplug() or sleep(p, s))
    code, out, _ = run_doctor(monkeypatch, capsys, "--sim", "--json", "--data", tmp_path)
    report = json.loads(out)
    assert (code, report["ok"]) == (1, False)
    assert [c["part"] for c in report["checks"] if c["verdict"] == "fail"] == ["sketch"]


def test_it_leaves_a_running_robot_alone(monkeypatch, capsys, tmp_path):
    fake_program(tmp_path, monkeypatch, "systemctl", "exit 0")
    code, _, err = run_doctor(monkeypatch, capsys, "--data", tmp_path)
    assert (code, "sudo systemctl stop brainrover" in err) == (2, True)


@pytest.mark.parametrize(
    ("said", "verdict", "words"),
    [
        ("throttled=0x0", "ok", "No low voltage"),
        ("throttled=0x50005", "fail", "too low"),
        ("throttled=0x50000", "warn", "dipped"),
        ("throttled=0x80000", "warn", "heat"),
        ("Can not open device file", "warn", "video group"),
    ],
)
def test_power(tmp_path, monkeypatch, said, verdict, words):
    fake_program(tmp_path, monkeypatch, "vcgencmd", f"echo {said}")
    assert_finding(found(None, power=system.check_power)["power"], verdict, words)


def test_a_device_that_is_closed_to_this_user_names_its_group(tmp_path, monkeypatch):
    monkeypatch.setattr(system, "DEVICES", tmp_path)
    node = tmp_path / "ttyACM0"
    node.touch()
    assert found(None, it=system.check_permissions)["permissions"][0] == "ok"
    monkeypatch.setattr(os, "access", lambda *_: False)  # root could use any
    finding = found(None, it=system.check_permissions)["permissions"]
    assert_finding(finding, "fail", f"usermod -aG {node.group()} {node.owner()}`")


def test_the_dongle(tmp_path):
    bench = simulated(eeg={"port": str(tmp_path / "dongle")})
    assert_finding(found(bench, it=system.check_dongle)["dongle"], "fail", "Plug it in")
    dongle = FakeDongle(tmp_path / "dongle", [])
    assert found(bench, it=system.check_dongle)["dongle"][0] == "ok"
    dongle.pull()


@pytest.mark.parametrize(
    ("fault", "part", "verdict"),
    [
        ("silence", "EEG board", "fail"),
        ("loss", "EEG board", "warn"),
        ("railing", "electrode O1", "warn"),
    ],
)
def test_eeg_faults(fault, part, verdict):
    bench = simulated()
    bench.parts.rig.eeg.fault = fault
    assert found(bench, it=checks.check_eeg)[part][0] == verdict


@pytest.mark.parametrize(
    ("line", "verdict", "words"),
    [
        (lambda data: b"", "fail", "flash the right sketch"),
        (lambda d: wire.Greeting(1, 77, True).encode() if d[1:2] == b"G" else d, "warn", "77"),
    ],
)
def test_a_missing_or_other_sketch(line, verdict, words):
    bench = simulated()
    bench.parts.rig.twin.line = line
    assert_finding(found(bench, it=checks.check_sketch)["sketch"], verdict, words)


def test_guards_the_battery_and_an_absent_sonar():
    bench = simulated(**SETTINGS, sonars={"fitted": ["front", "left"]})
    bench.parts.rig.guards.cut.add("left cliff sensor")
    bench.parts.rig.guards.battery_v = 6.7
    findings = found(bench, guards=checks.check_guards, sonars=checks.check_sonars)
    assert_finding(findings["left cliff sensor"], "fail", "wire to A1")
    assert_finding(findings["right bumper"], "ok", "clear")
    assert_finding(findings["battery"], "warn", "6.7 V")
    assert_finding(findings["right sonar"], "skip", "sonars.fitted")


def test_a_guard_that_never_trips_fails_the_check_by_hand():
    bench = simulated(bumpers=SETTINGS["bumpers"])
    bench.parts.rig.guards.cut.add("left bumper")
    findings = found(bench, it=hands_on_checks(Maker())["bumpers and cliff sensors"])
    assert findings["left bumper trip"][0] == "ok"
    assert_finding(findings["right bumper trip"], "fail", "bumpers.right_pin")


def test_lines_to_paste_are_printed_each_on_its_own(wired, capsys):
    _show(system.check_pins(wired[0]))
    lines = capsys.readouterr().out.splitlines()
    assert lines[-3:] == [f"dtoverlay=pwm-gpio,gpio={pin}" for pin in (12, 13, 16)]


def test_each_sonar_is_judged_by_itself(wired):
    bench, sensors, _ = wired
    sensors["left"].width_s, sensors["right"].width_s = None, 0.038
    findings = found(bench, it=checks.check_sonars)
    assert findings["front sonar"] == ("ok", "2.00 m.")
    assert_finding(findings["left sonar"], "fail", "Trig on GPIO 17")
    assert_finding(findings["right sonar"], "warn", "no echo")


def test_servos_are_checked_with_no_pulse_and_a_taken_pin_is_named(wired):
    from gpiozero import LED

    bench, _, pins = wired
    assert_finding(found(bench, it=system.check_pins)["servo timing"], "warn", "pwm-gpio,gpio=12")
    with closing(LED(16)):
        findings = found(bench, arm=checks.check_servos)
    assert (findings["shoulder servo"][0], findings["elbow servo"][0]) == ("ok", "ok")
    assert_finding(findings["arm"], "fail", "gripper servo")
    assert not any(state for _, state in pins.pin(12).states)


def test_a_button_that_is_stuck():
    bench = simulated()
    bench.parts.rig.button.press(60)
    assert_finding(found(bench, it=checks.check_button)["button"], "fail", "held down")


def test_a_blank_or_missing_camera(monkeypatch):
    bench = simulated(camera={"kind": "usb"})
    frame = bench.parts.rig.camera.latest()
    frame.bgr[:] = 9
    monkeypatch.setattr(bench.parts.rig.camera, "latest", lambda: frame)
    assert_finding(found(bench, it=checks.check_camera)["camera"], "warn", "Uncover")
    monkeypatch.setattr(bench.parts.rig.camera, "latest", lambda: None)
    assert_finding(found(bench, it=checks.check_camera)["camera"], "fail", "no picture")


def test_hands_on_checks_find_swapped_sonars_and_a_loose_button(wired):
    bench, sensors, pins = wired
    wiring = {"front": "front", "left": "right", "right": "left"}

    class Hands(Maker):
        def ask(self, prompt):
            for side, wired_as in wiring.items():
                sensors[wired_as].sees(0.1 if f"{side} sonar" in prompt else 1)
            return "no" if "elbow" in prompt else "yes"

    findings = found(bench, **hands_on_checks(Hands()))
    assert {part for part, (verdict, _) in findings.items() if verdict == "fail"} == {
        "button press",
        "left sonar's side",
        "right sonar's side",
        "elbow motion",
    }
    assert_finding(findings["left sonar's side"], "fail", "right one saw your hand")
    pulses_us = [state * 20_000 for _, state in pins.pin(12).states if state]
    assert (min(pulses_us), max(pulses_us)) == pytest.approx((1400, 1600))
