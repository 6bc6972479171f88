"""The whole loop, driven by hand, on robots with other parts than the usual."""

from cmath import rect
from dataclasses import replace
from math import radians

import pytest

from brainrover.config import Config
from brainrover.core.clock import ManualClock
from brainrover.core.errors import InputError
from brainrover.core.messages import Motion, Sound
from brainrover.loop.events import Readings
from brainrover.loop.requests import ArmRobot, Command, Hold, Presence, Stop
from brainrover.robot import Robot
from brainrover.sensors import under_voltage
from brainrover.sim.brain import SyntheticBrain
from brainrover.sim.course import Course
from brainrover.sim.rig import Rig
from tests.faults.guards import SETTINGS

FULL, BACK = Motion(0.5), Motion(-0.1)
FAR_WALL = ((3.5, -9), (3.5, 9))


class ByHand:
    def __init__(self, course=None, sensors=lambda clock: {}, **tables):
        floor = Course(name="floor", mission="reach", time_limit_s=99, walls=(FAR_WALL,))
        self.clock, config, self.events = ManualClock(), Config(**tables), []
        brain = SyntheticBrain(config.eeg.channels, 200)
        self.rig = Rig(floor.model_copy(update=course or {}), config, brain, self.clock)
        devices = replace(self.rig.devices, sensors=sensors(self.clock), camera=None)
        self.robot = Robot(config, devices, self.clock, None, [self.events.append])
        self.world = self.rig.world
        self.hold(None, 2)
        self.arm()

    def arm(self, mode="manual"):
        self.robot.submit(Presence())
        arming = self.robot.submit(ArmRobot(mode))
        self.hold(None, 0.04)
        arming.result(0)

    def hold(self, motion, seconds):
        for _ in range(round(seconds / 0.04)):
            self.robot.submit(Presence())
            if motion:
                self.robot.submit(Hold(motion))
            self.clock.advance(0.04)
            self.rig.advance()
            self.robot.tick()
        return self.robot.status


def stair(slant_deg):
    corners = [1 + rect(1, radians(slant_deg)) * at for at in (-9j, 9j, 9 + 9j, 9 - 9j)]
    return {"drops": (tuple((at.real, at.imag) for at in corners),)}


@pytest.mark.parametrize("slant_deg", [0, 30, -60, 80])
def test_cliff_sensors_keep_it_off_a_stair_that_it_would_otherwise_fall_down(slant_deg):
    bare, guarded = ByHand(stair(slant_deg)), ByHand(stair(slant_deg), **SETTINGS)
    bare.hold(FULL, 4)
    assert bare.rig.guards.fallen and bare.world.collisions
    status = guarded.hold(FULL, 5)
    assert status.code == "guard_tripped" and "cliff sensor" in status.reason
    assert not guarded.world.collisions and guarded.world.speed_m_s == 0


def test_at_an_edge_it_does_not_turn_but_backs_away_and_can_then_turn():
    robot = ByHand(stair(0), **SETTINGS, motors={"flip_left": True})
    robot.hold(FULL, 5)
    pose = robot.world.pose
    robot.hold(Motion(0, 1), 1)
    assert robot.world.pose == pose
    assert robot.hold(BACK, 2).link.guards == ()
    robot.hold(Motion(0, 1), 1)
    assert robot.world.pose.heading_rad > 0.5 and not robot.world.collisions


@pytest.mark.parametrize(
    ("controller", "go"), [("posture", "right"), ("step", "forward"), ("sweep", "switch")]
)
def test_at_an_edge_the_next_command_backs_away_under_any_controller(controller, go):
    robot = ByHand(stair(0), **SETTINGS, driving={"controller": controller}, step={"forward_m": 2})
    robot.robot.submit(Stop())
    robot.arm("commands")
    robot.robot.submit(Command(go))
    if controller == "sweep":  # that began the turn, and this sets off
        robot.hold(None, 1)
        robot.robot.submit(Command(go))
    for _ in range(300):
        if robot.hold(None, 0.04).link.guards:
            break
    robot.hold(None, 1)
    edge = robot.world.pose
    robot.robot.submit(Command(go))  # too soon to be an answer to the edge
    assert robot.hold(None, 3).code == "guard_tripped" and robot.world.pose == edge
    assert Sound.BLOCKED in robot.events
    robot.robot.submit(Command(go))
    status = robot.hold(None, 5)
    assert 0.08 < edge.distance_to(robot.world.pose[:2]) < 0.14 and robot.world.pose.x_m < edge.x_m
    assert status.armed and not (status.link.guards or status.motion.moving)


def test_a_bumper_stops_the_wheels_at_what_the_sonar_missed():
    robot = ByHand({"walls": (((1, -9), (1, 9)),)}, bumpers={"left_pin": 8})
    robot.rig.sonars.lies["front"] = None
    status = robot.hold(FULL, 3)
    assert (status.code, status.link.guards) == ("guard_tripped", ("left bumper",))
    assert robot.rig.twin.duty == (0, 0)


@pytest.mark.parametrize("fitted", [["front"], ["front", "right"]])
def test_without_a_side_sonar_it_drives_slowly_and_turns_either_way(fitted):
    robot = ByHand(sonars={"fitted": fitted})
    status = robot.hold(FULL, 2)
    assert status.motion.speed_m_s == 0.2 and status.clear_m["left"] is None
    assert robot.hold(Motion(0, 1), 0.5).motion.turn_rad_s == 1
    robot.rig.sonars.dead.add(fitted[-1])
    assert robot.hold(FULL, 1).code == "sonar_silent"


def test_a_controller_that_needs_side_sonars_says_so():
    with pytest.raises(InputError, match=r"no left sonar \(sonars.fitted\), and the shared"):
        ByHand(sonars={"fitted": ["front", "right"]}, driving={"controller": "shared"})


def test_a_battery_warns_when_low_and_is_a_fault_when_flat_but_not_for_a_dip():
    robot = ByHand(battery={"pin": "A0"})
    assert robot.robot.status.link.battery.volts == pytest.approx(7.84, abs=0.03)
    for volts, seconds in ((5.5, 0.4), (7.84, 3)):
        robot.rig.guards.battery_v = volts
        assert not robot.hold(None, seconds).link.battery.low
    robot.rig.guards.battery_v = 6.8
    status = robot.hold(None, 10)
    assert status.armed and robot.events.count(Sound.LOW_POWER) == 1
    assert [e for e in robot.events if isinstance(e, Readings)][-1].link.battery.low
    robot.rig.guards.battery_v = 6.2
    status = robot.hold(None, 5)
    assert (status.armed, status.fault, status.code) == (False, True, "battery_flat")
    robot.rig.guards.battery_v = 6.5  # at rest it rises a little
    robot.hold(None, 10)
    with pytest.raises(InputError, match="battery is flat"):
        robot.arm()


def test_the_pis_under_voltage_flag_is_sounded_and_logged(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(under_voltage, "HWMON", tmp_path)
    for number, name in enumerate(("cpu_thermal", "rpi_volt")):
        assert under_voltage.SENSOR(Config(), ManualClock()) is None
        (tmp_path / f"hwmon{number}").mkdir()
        (tmp_path / f"hwmon{number}/name").write_text(f"{name}\n")
    (alarm := tmp_path / "hwmon1/in0_lcrit_alarm").write_text("0\n")
    robot = ByHand(sensors=lambda clock: {"flag": under_voltage.SENSOR(Config(), clock)})
    assert Sound.LOW_POWER not in robot.events
    alarm.write_text("1\n")
    assert robot.hold(None, 2).armed and Sound.LOW_POWER in robot.events
    assert [e for e in robot.events if isinstance(e, Readings)][-1].sensors["flag"].value == 1
    assert "supply voltage is too low" in caplog.text
    alarm.write_text("0\n")
    assert robot.hold(None, 2).sensors["flag"].warning
    assert not robot.hold(None, 30).sensors["flag"].warning
