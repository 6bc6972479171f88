"""EEG, through the loop, an int8 model and pyserial, to the compiled sketch's motor pins."""

import csv
from collections import Counter

import numpy as np
import pytest

from brainrover.config import Config
from brainrover.core.messages import Intent
from brainrover.core.recording import Recording
from brainrover.decoding.model import load_model
from brainrover.hardware.pi import open_devices
from brainrover.loop.requests import ArmRobot, StartFrame
from brainrover.paradigms.alpha.codes import BIT_S, CODES, FRAME_S
from brainrover.paradigms.alpha.training import calibrate
from brainrover.robot import Robot
from brainrover.service.backend import Backend
from brainrover.sim.brain import SyntheticBrain
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from brainrover_host.files import read_recording
from tests.eeg.replay import ReplaySource
from tests.hardware.header import mock_pins, wire_sonars
from tests.needs import need_data

TICK_S, CYCLE_S, LEAD_S = 0.05, 13.0, 1.0
WHEELS = {(1, 1): "forward", (-1, -1): "reverse", (-1, 1): "left", (1, -1): "right"}
# Short steps end before the next frame, and seldom use up the gate's allowance for reversing.
CONFIG = Config.model_validate(
    {
        "step": {"forward_m": 0.4, "reverse_m": 0.05},
        "driving": {"switch": False},
        "sounds": {"output": "none"},
        "camera": {"kind": "none"},
    }
)


def drive(recording, bundle, onsets, uno, clock):
    """What the pins did in each frame's cycle. They must show all that the loop meant, except a
    reverse that the gate `held` because the robot had reversed as far as it may.
    """
    events, held_s = [], []
    with mock_pins() as factory:
        sensors = wire_sonars(CONFIG.sonars, factory, clock).values()
        for sensor in sensors:
            sensor.sees(5.0)
        eeg, start_s = ReplaySource(recording, clock), clock()
        devices = open_devices(CONFIG, clock, eeg=eeg, open_port=uno.open_port)
        robot = Robot(CONFIG, devices, clock, bundle, [events.append])

        def run_to(t):
            while clock() - start_s < t - TICK_S / 2:
                for sensor in sensors:
                    sensor.update()
                robot.tick()
                if robot.status.armed and "revers" in robot.status.reason.lower():
                    held_s.append(clock())
                clock.advance(TICK_S)

        run_to(0.7)
        requests = [robot.submit(ArmRobot("eeg"))]
        for onset in onsets:
            run_to(onset - LEAD_S)
            requests.append(robot.submit(StartFrame()))
        run_to(min(onsets[-1] + CYCLE_S - LEAD_S, recording.duration_s))
        assert [request.exception() for request in requests] == [None] * len(requests)
        assert robot.status.armed, robot.status.reason
        Backend(devices).close()

    changes, moves = uno.changes, []
    for onset in onsets:
        since_s, until_s = (start_s + onset - LEAD_S + s for s in (0, CYCLE_S))
        turning = [c for c in changes if since_s <= c.time_s < until_s and c.left and c.right]
        assert all(c.time_s > start_s + onset + FRAME_S for c in turning)
        shown = {WHEELS[np.sign(c.left), np.sign(c.right)] for c in turning}
        meant = [e for e in events if isinstance(e, Intent) and since_s <= e.time_s < until_s]
        held = not shown and any(since_s <= at_s < until_s for at_s in held_s)
        assert {intent.command for intent in meant} == ({"reverse"} if held else shown)
        moves.append("held" if held else shown.pop() if shown else "none")
    return moves


def drive_udc3(count, uno, clock):
    """Pairs of what commands.tsv says and what the pins did."""
    folder = need_data("alpha/udc3")
    with (folder / "commands.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))[:count]
    bundle = calibrate([read_recording(folder / "calibration.edf")], mains_hz=50)
    recording = read_recording(folder / "commands.edf")
    onsets = [float(row["onset"]) for row in rows]
    moves = drive(recording, bundle, onsets, uno, clock)
    return [(row["command"], move) for row, move in zip(rows, moves, strict=True)]


def test_synthetic_eeg_moves_the_right_pins(uno, clock):
    commands = ["none", *CODES]
    brain = SyntheticBrain(("O1", "O2"), 200.0, seed=1)
    stretches = [brain.read(400)]
    for command in commands:
        for bit, seconds in [*((b, BIT_S) for b in CODES.get(command, [0] * 4)), (0, 5)]:
            brain.intend("closed" if bit else "open")
            stretches.append(brain.read(round(seconds * brain.rate_hz)))
    recording = Recording("synthetic", np.hstack(stretches), brain.channels, brain.rate_hz)
    onsets = [2 + CYCLE_S * index for index in range(len(commands))]
    assert drive(recording, load_model(STOCK_ALPHA_MODEL), onsets, uno, clock) == commands


def test_a_stretch_of_real_eeg_moves_the_right_pins(uno, clock):
    pairs = drive_udc3(10, uno, clock)
    assert {wanted for wanted, _ in pairs} == {"none", *CODES}
    assert all(moved in (wanted, "none") for wanted, moved in pairs)
    assert sum(moved == wanted for wanted, moved in pairs) >= 9


@pytest.mark.slow
@pytest.mark.timeout(3600)
def test_a_whole_real_recording_moves_the_right_pins(uno, clock):
    pairs = drive_udc3(99, uno, clock)
    held = [wanted for wanted, moved in pairs if moved == "held"]
    counts = Counter(
        ("idle" if wanted == "none" else "command", moved == wanted, moved in CODES)
        for wanted, moved in pairs
    )
    commands = sum(count for key, count in counts.items() if key[0] == "command")
    right, wrong = counts["command", True, True], counts["command", False, True]
    idle, false = counts.total() - commands, counts["idle", False, True]
    print(f"Of {commands} commands {right} right, {wrong} wrong; of {idle} idle, {false} moved.")
    print(f"The gate's limit on reversing held {held}.")
    assert right >= 0.85 * commands
    assert wrong <= 0.02 * commands
    assert false <= 0.04 * idle
