"""The sweep controller on perfect wheels, with no camera."""

from math import remainder, tau

import pytest

from brainrover.admin.checks import check
from brainrover.config import Config
from brainrover.config.file import load_config
from brainrover.core.messages import SIDES, Echo, Intent, Odometry, Ping, Sound
from brainrover.plugins.controller import Senses, controller_name, create_controller
from brainrover.storage.data_folder import Store

TICK_S = 0.05
SWEEP = Config().sweep
AIM_RAD = 5 * TICK_S * SWEEP.turn_rad_s


class Floor:
    def __init__(self, by_eeg=True, stalled=False):
        self.controller = create_controller("sweep", Config(), "alpha")
        self.time_s, self.odometry, self.by_eeg, self.stalled = 0.0, Odometry(), by_eeg, stalled
        self.clear_m, self.blocked, self.evidence = dict.fromkeys(SIDES, 3.0), "", 0.0
        self.sounds, self.turned_rad = [], 0.0
        self.tick()

    def tick(self, *intents):
        pings = {side: Ping(Echo.HEARD, m, self.time_s) for side, m in self.clear_m.items()}
        senses = Senses(
            *(self.time_s, pings, self.clear_m, self.odometry, self.blocked),
            by_eeg=self.by_eeg,
            evidence=self.evidence,
        )
        self.plan = self.controller.step(intents, senses)
        self.sounds += self.plan.sounds
        self.time_s += TICK_S
        speed, turn = self.plan.motion.speed_m_s * (not self.blocked), self.plan.motion.turn_rad_s
        self.turned_rad += abs(turn) * TICK_S
        if not self.stalled:
            was = self.odometry
            self.odometry = Odometry(
                was.distance_m + speed * TICK_S, was.heading_rad + turn * TICK_S, speed, turn
            )

    def wait(self, seconds):
        for _ in range(round(seconds / TICK_S)):
            self.tick()

    def press(self, command="switch"):
        self.tick(Intent(command, self.time_s))

    def close_eyes(self, seconds=2.5):
        shows_s = self.time_s + SWEEP.lag_s
        self.wait(seconds)
        self.tick(Intent("switch", self.time_s, shows_s))

    def set_off(self):
        self.press()
        self.press()
        self.wait(1)


@pytest.mark.parametrize("command", ["switch", "left", "right"])
def test_any_switch_turns_it_sets_it_off_and_stops_it_and_each_has_its_sound(command):
    floor = Floor(by_eeg=False)
    floor.press(command)
    floor.wait(2)
    assert floor.odometry.heading_rad == pytest.approx(2 * SWEEP.turn_rad_s, abs=0.05)
    assert floor.odometry.distance_m == 0
    floor.press(command)
    floor.wait(2)
    assert floor.plan.motion.speed_m_s == SWEEP.speed_m_s
    floor.press(command)
    assert floor.plan.waiting and not floor.plan.motion.moving
    assert floor.sounds == [Sound.TURNING, Sound.SETTING_OFF, Sound.STOPPED]


@pytest.mark.parametrize("late_s", [1.5, 4])
def test_it_sets_off_the_way_it_faced_when_the_eyes_closed(late_s):
    floor = Floor()
    floor.close_eyes()
    floor.wait(7)
    meant_rad = floor.odometry.heading_rad
    floor.close_eyes(late_s)
    assert floor.odometry.heading_rad > meant_rad + 0.8
    floor.wait(5)
    assert abs(remainder(floor.odometry.heading_rad - meant_rad, tau)) < AIM_RAD
    assert floor.odometry.distance_m > 0.5


def test_imagery_is_dated_by_when_its_evidence_began_to_rise():
    floor = Floor()
    floor.press()
    floor.wait(3)
    meant_rad = floor.odometry.heading_rad
    floor.wait(SWEEP.lag_s + 1.2)
    for floor.evidence in (0.2, 0.5, 0.9):
        floor.wait(1.5)
    assert floor.plan.motion.turn_rad_s < SWEEP.turn_rad_s / 2
    floor.press("right")
    floor.evidence = 0
    floor.wait(6)
    assert abs(remainder(floor.odometry.heading_rad - meant_rad, tau)) < AIM_RAD


def test_after_a_closure_it_first_swings_right_so_that_a_small_turn_is_quick():
    floor = Floor()
    floor.close_eyes()
    floor.wait(3)
    assert floor.odometry.heading_rad < -1
    floor.wait(3)
    assert floor.odometry.heading_rad == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("stalled", [False, True])
def test_it_gives_up_after_two_circles_and_after_a_long_run(stalled):
    floor = Floor(stalled=stalled)
    floor.close_eyes()
    floor.wait(60)
    assert floor.turned_rad == pytest.approx(2 * tau, abs=0.1) and floor.plan.state == "stopped"
    floor.set_off()
    floor.wait(SWEEP.max_run_m / SWEEP.speed_m_s)
    assert floor.plan.state == "stopped" and floor.sounds[-1] is Sound.STOPPED


@pytest.mark.parametrize(("near", "way"), [("left", -1), ("right", 1)])
def test_when_blocked_it_stands_and_is_then_turned_toward_the_open_side(near, way):
    floor = Floor()
    floor.set_off()
    floor.blocked, floor.clear_m = "In the way.", floor.clear_m | {near: 0.15, "front": 0.1}
    floor.wait(10)
    assert floor.plan.state == "blocked" and floor.sounds[-1] is Sound.BLOCKED
    floor.blocked, heading_rad = "", floor.odometry.heading_rad
    floor.wait(10)
    assert not floor.plan.motion.moving
    floor.close_eyes()
    floor.wait(2)
    assert way * (floor.odometry.heading_rad - heading_rad) > 0.3


def test_a_closure_that_was_meant_to_stop_it_does_not_start_it_again():
    floor = Floor()
    floor.set_off()
    shows_s = floor.time_s + SWEEP.lag_s
    floor.wait(0.5)
    floor.blocked, floor.clear_m = "In the way.", dict.fromkeys(SIDES, 0.1)
    floor.wait(2)
    floor.tick(Intent("switch", floor.time_s, shows_s))
    floor.wait(1)
    assert floor.plan.state == "blocked" and not floor.plan.motion.moving


def test_stop_and_a_halt_never_start_it():
    floor = Floor()
    floor.press("stop")
    assert not floor.plan.motion.moving
    for end in (floor.controller.halt, lambda: floor.press("stop")):
        floor.set_off()
        end()
        floor.wait(1)
        assert floor.plan.waiting and not floor.plan.motion.moving


def test_a_new_robot_has_it_and_auto_keeps_its_meaning(tmp_path):
    store = Store(tmp_path)
    check(store)
    new, paradigms = load_config(store.config_path), ("alpha", "imagery", "p300")
    assert [controller_name(new, name) for name in paradigms] == ["sweep", "sweep", "step"]
    assert [controller_name(Config(), name) for name in paradigms] == ["step", "posture", "step"]
    store.config_path.write_text("format_version = 1\n")
    check(store)
    assert load_config(store.config_path).driving.controller == "auto"
