"""The processor time and memory of training in the robot's child process, for each paradigm.

usage: training_cost.py [TIMES]. The calibration is synthetic, and TIMES its usual length.
"""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from brainrover.plugins.paradigm import PARADIGMS
from brainrover.runlog.recordings import write_recording
from brainrover.service.training import CHILD, child_environment
from brainrover.sim.calibration import synthetic_calibration

# A child's peak counts its parent's memory at the fork, so a small process starts it.
STARTER = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
usage = os.wait4(child.pid, 0)[2]
print(f"{usage.ru_utime + usage.ru_stime:.1f} s, {usage.ru_maxrss / 1024:.0f} MB")
"""


def measure(name: str, times: int, folder: Path) -> str:
    paradigm = PARADIGMS[name]
    plan = replace(paradigm.calibration, trials=times * paradigm.calibration.trials)
    PARADIGMS[name] = replace(paradigm, calibration=plan)
    recording, model = folder / f"{name}.mcap", folder / f"{name}.brm"
    write_recording(recording, synthetic_calibration(name, paradigm.montage, 200.0))
    child = [sys.executable, "-m", CHILD, name, os.fspath(recording), os.fspath(model), "50"]
    command = [sys.executable, "-c", STARTER, *child]
    cost = subprocess.check_output(command, env=child_environment(folder), text=True).strip()
    return (
        f"{name}, {plan.trials} trials of each cue: {cost}{'' if model.exists() else ', NO MODEL'}"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name in list(PARADIGMS):
            print(measure(name, int(sys.argv[1]) if sys.argv[1:] else 1, Path(scratch)), flush=True)
