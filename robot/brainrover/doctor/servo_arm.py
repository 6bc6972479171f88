"""Finding the arm's poses. The maker types each move, and the button stops it."""

import re
from collections.abc import Sequence
from contextlib import closing

from brainrover.config.file import Changes
from brainrover.doctor.questions import Maker
from brainrover.doctor.workbench import Workbench
from brainrover.hardware.servo_arm import JOINTS, ServoArm

STARTS_WITH_A_JUMP = "The arm will jump to its safe pose, so keep fingers clear."

_LONGEST_MOVE_S = 35.0  # the whole range, at the lowest speed
_ARM, _GRIPPER = (0, 1), (2,)
_GOALS = {
    "safe_us": (_ARM, "Safe: folded, and clear of the sonars and the camera."),
    "open_us": (_GRIPPER, "Open: as wide as the gripper goes without straining."),
    "reach_us": (_ARM, "Reach: the gripper just above the floor, ahead of the robot."),
    "closed_us": (_GRIPPER, "Closed: put the object in, and hold it firmly with no buzzing."),
    "carry_us": (_ARM, "Carry: the object lifted above the front sonar's beam."),
}


def move(bench: Workbench, arm: ServoArm, pulses_us: Sequence[int]) -> bool:
    """False if the button stopped the arm on its way. It then holds where it is."""
    with closing(bench.parts.button(bench.config)) as button:
        for _ in bench.ticks(_LONGEST_MOVE_S):
            if button.is_down():
                return False
            if arm.move_to(pulses_us):
                break
    return True


def calibrate_arm(bench: Workbench, maker: Maker) -> Changes:
    if not maker.confirm(f"Set the poses of an arm? {STARTS_WITH_A_JUMP}"):
        return {}
    maker.say("Type a pulse such as 1450, or a change such as +50 or -10. Enter alone keeps it.")
    found: dict[str, object] = {"enabled": True}
    with closing(bench.parts.arm(bench.config)) as arm:
        for key, (joints, goal) in _GOALS.items():
            maker.say(f"{goal} It is now set to {getattr(bench.config.arm, key)}.")
            while True:
                for joint in joints:
                    _jog(bench, maker, arm, joint)
                if joints == _GRIPPER or maker.confirm("Is that the pose?"):
                    break
            shoulder_us, elbow_us, gripper_us = arm.pulses_us
            found[key] = gripper_us if joints == _GRIPPER else [shoulder_us, elbow_us]
            if key == "safe_us":
                arm.park_us = shoulder_us, elbow_us
        maker.ask("Take the object out, and press Enter to fold the arm.")
    return {"arm": found}


def _jog(bench: Workbench, maker: Maker, arm: ServoArm, joint: int) -> None:
    key = f"{JOINTS[joint]}_limits_us"
    least, most = getattr(bench.config.arm, key)
    while typed := maker.ask(f"The {JOINTS[joint]} is at {arm.pulses_us[joint]} µs:"):
        if not re.fullmatch(r"[+-]?[0-9]{1,4}", typed):
            maker.say("Please type a whole number, or Enter alone.")
            continue
        pulses_us = list(arm.pulses_us)
        pulses_us[joint] = int(typed) + (pulses_us[joint] if typed[0] in "+-" else 0)
        if not least <= pulses_us[joint] <= most:
            maker.say(f"That is outside arm.{key}, {least} to {most}.")
        elif not move(bench, arm, pulses_us):
            maker.say("Stopped by the button.")
