from dataclasses import replace
from math import inf, nan

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from brainrover.config.safety import SafetyConfig
from brainrover.core.errors import InputError
from brainrover.core.messages import SIDES, STILL, Link, Measurement, Motion, Odometry
from brainrover.gate import rules
from brainrover.gate.gate import Gate
from brainrover.gate.inputs import Inputs
from brainrover.gate.ranging import Clearance

FORWARD, REVERSE = Motion(0.3, 0), Motion(-0.1, 0)
LEFT, RIGHT = Motion(0, 0.5), Motion(0, -0.5)
PARKED = Odometry()


def inputs(now_s=10.0, odometry=PARKED, **changes):
    clear = {side: changes.pop(side, Clearance(3.0, now_s)) for side in SIDES}
    return replace(Inputs(now_s, now_s, Link(True, now_s, 0, odometry), clear, now_s), **changes)


def armed(at=None, by_eeg=True, needs_page=True, **limits):
    gate = Gate(SafetyConfig(**limits))
    gate.arm(at or inputs(), by_eeg, needs_page)
    return gate


def test_nothing_passes_until_it_is_armed():
    assert Gate(SafetyConfig()).permit(FORWARD, inputs()) == STILL
    assert armed().permit(FORWARD, inputs()) == FORWARD


@given(st.floats(), st.floats())
def test_whatever_is_asked_the_motion_is_within_the_limits(speed, turn):
    allowed = armed().permit(Motion(speed, turn), inputs())
    assert -0.1 <= allowed.speed_m_s <= 0.5 and abs(allowed.turn_rad_s) <= 1.2


FAULTS = [
    ({"eeg_time_s": 9.5}, "No EEG"),
    ({"eeg_time_s": nan}, "No EEG"),
    ({"eeg_time_s": 11.0}, "No EEG"),
    ({"eeg_lossy": True}, "being lost"),
    ({"page_time_s": 8.5}, "page"),
    ({"link": Link(True, 9.5, 0, PARKED)}, "not answering"),
    ({"link": Link(False, 10.0, 0, PARKED, "It was unplugged.")}, "unplugged"),
]
LATER_FAULTS = [
    ({"link": Link(True, 10.0, 1, PARKED)}, "broke off"),
    *(({side: Clearance(3.0, 9.5)}, f"{side} sonar") for side in SIDES),
]


@pytest.mark.parametrize(("changes", "words"), FAULTS + LATER_FAULTS)
def test_a_fault_stops_it_until_it_is_armed_again(changes, words):
    gate = armed()
    assert gate.permit(FORWARD, inputs(**changes)) == STILL
    gate.disarm("The button was pressed.")
    assert gate.permit(FORWARD, inputs()) == STILL
    assert gate.fault and words in gate.reason
    gate.arm(inputs(), True, True)
    assert gate.permit(FORWARD, inputs()) == FORWARD and not gate.fault


@pytest.mark.parametrize(("changes", "words"), FAULTS)
def test_it_cannot_be_armed_during_a_fault(changes, words):
    with pytest.raises(InputError, match=words):
        armed(inputs(**changes))


def test_driving_by_hand_needs_no_eeg_but_minds_one_that_goes():
    no_eeg = inputs(eeg_time_s=-inf)
    assert armed(no_eeg, by_eeg=False).permit(FORWARD, no_eeg) == FORWARD
    assert armed(by_eeg=False).permit(FORWARD, no_eeg) == STILL


@pytest.mark.parametrize(("side", "toward"), [("front", FORWARD), ("left", LEFT), ("right", RIGHT)])
def test_a_sonar_that_never_answered_lets_only_a_hand_drive_and_only_away_from_it(side, toward):
    silent = inputs(**{side: Clearance(4.0, -inf)})
    by_hand, by_eeg, by_api = (
        armed(silent, eeg, page) for eeg, page in ((False, True), (True, True), (False, False))
    )
    for motion in (FORWARD, LEFT, RIGHT):
        assert by_hand.permit(motion, silent) == (STILL if motion == toward else motion)
        assert by_eeg.permit(motion, silent) == by_api.permit(motion, silent) == STILL
    assert by_hand.armed and by_eeg.armed and by_api.held


def test_a_sonar_that_comes_to_life_is_watched_from_then_on():
    silent = inputs(left=Clearance(4.0, -inf))
    gate = armed(silent)
    gate.permit(FORWARD, inputs())
    assert gate.permit(FORWARD, silent) == STILL and gate.fault


def test_a_pause_of_the_loop_is_a_fault_that_spends_no_reversing():
    gate = armed()
    gate.permit(REVERSE, inputs())
    assert gate.permit(REVERSE, inputs(70.0)) == STILL and "held up for 60.0 s" in gate.reason
    gate.arm(inputs(70.0), True, True)
    assert gate.permit(REVERSE, inputs(70.0)) == REVERSE


def test_poor_signal_holds_a_robot_that_is_driven_by_eeg():
    poor = inputs(poor_signal="Poor signal on O1.")
    gate = armed()
    assert gate.permit(LEFT, poor) == STILL and gate.held and gate.armed
    assert armed(by_eeg=False).permit(LEFT, poor) == LEFT


def test_the_stopping_distance_grows_with_the_speed_asked_for_or_measured():
    gate, wall = armed(), Clearance(0.25, 10.0)
    assert gate.permit(FORWARD, inputs(front=wall)) == FORWARD
    assert gate.permit(Motion(0.5, 0), inputs(front=wall)) == STILL
    assert gate.permit(FORWARD, inputs(odometry=Odometry(speed_m_s=0.5), front=wall)) == STILL
    assert gate.armed and "in the way" in gate.reason
    assert gate.permit(LEFT, inputs(front=wall)) == LEFT


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize(
    ("range_m", "slope", "passes"),
    [(0.08, 0, True), (0.08, -0.5, False), (0.04, 0, False), (0.04, 0.5, False), (0.2, -0.5, True)],
)
def test_a_wall_at_its_side_blocks_when_near_or_closing(side, range_m, slope, passes):
    allowed = armed().permit(FORWARD, inputs(**{side: Clearance(range_m, 10.0, slope)}))
    assert allowed.moving == passes


def test_something_that_has_left_the_beam_still_blocks():
    gate = armed()
    gate.permit(FORWARD, inputs(front=Clearance(0.35, 10.0, echo_m=0.35)))
    assert gate.permit(FORWARD, inputs(10.1, Odometry(distance_m=0.1))) == FORWARD
    assert gate.permit(FORWARD, inputs(10.2, Odometry(distance_m=0.25))) == STILL
    assert "clip" in gate.reason


@pytest.mark.parametrize("encoders_work", [True, False])
def test_reversing_is_bounded_until_it_has_gone_forward(encoders_work):
    gate, now_s, at_m = armed(), 10.0, 0.0

    def drive(motion, ticks):
        nonlocal now_s, at_m
        for _ in range(ticks):
            allowed = gate.permit(motion, inputs(now_s, Odometry(at_m * encoders_work)))
            now_s, at_m = now_s + 0.05, at_m + allowed.speed_m_s * 0.05
        return allowed

    drive(REVERSE, 200)
    assert -0.3 <= at_m < -0.25
    gate.disarm("Stopped.")
    gate.arm(inputs(now_s), True, True)
    assert drive(REVERSE, 1) == STILL
    drive(FORWARD, 10)
    assert drive(REVERSE, 1).moving


def test_neither_jitter_in_the_odometry_nor_stalled_wheels_bend_that_bound():
    gate = armed()
    for tick in range(1000):
        gate.permit(LEFT, inputs(10 + tick / 100, Odometry(tick % 2 / 200)))
    assert gate.permit(REVERSE, inputs(20, Odometry())) == REVERSE
    for tick in range(200):
        gate.permit(FORWARD, inputs(20 + tick / 100, Odometry(-0.3)))
    assert gate.permit(REVERSE, inputs(22, Odometry(-0.3))) == STILL


@pytest.mark.parametrize("name", SafetyConfig.model_fields)
def test_no_limit_can_be_loosened(name):
    default = getattr(SafetyConfig(), name)
    with pytest.raises(ValidationError):
        SafetyConfig(**{name: default * (1.01 if name.startswith("max_") else 0.99)})


RELEASED_CODES = {
    "fault": "loop_late motors_silent motor_link_broken eeg_silent eeg_lossy page_silent "
    "sonar_silent sensor_silent",
    "hold": "poor_signal not_a_number sonar_missing",
    "block": "obstacle_ahead obstacle_beside obstacle_remembered obstacle_presumed reverse_limit",
}


def test_codes_stay_and_faults_come_before_holds_and_blocks():
    kinds = [rule.kind for rule in rules.RULES]
    assert kinds == sorted(kinds, key=list(RELEASED_CODES).index)
    released = {(code, kind) for kind, codes in RELEASED_CODES.items() for code in codes.split()}
    assert released <= {(rule.code, rule.kind) for rule in rules.RULES}


def test_a_new_sensor_needs_only_a_rule(monkeypatch):
    def tilted(now):
        return ("It leans.", "Stand it up.") if now.inputs.sensors["tilt"].value > 30 else None

    monkeypatch.setattr(rules, "RULES", [*rules.RULES, rules.Rule("tilted", "block", tilted)])
    level, leaning = (inputs(sensors={"tilt": Measurement(deg, 10.0)}) for deg in (0, 45))
    gate = armed(level)
    assert gate.permit(FORWARD, level) == FORWARD and gate.why is None
    assert gate.permit(FORWARD, leaning) == STILL
    assert gate.why == ("tilted", "block", "It leans.", "Stand it up.")
    gate.permit(FORWARD, inputs(sensors={"tilt": Measurement(0, 9.0)}))
    assert gate.why[:3] == ("sensor_silent", "fault", "The tilt sensor is not answering.")
