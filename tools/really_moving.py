"""How soon a robot that is stuck finds out, and whether one that moves is ever taken for stuck.

    python tools/really_moving.py [RUNS]

A rough robot gets instant commands on each course, with and without its camera. Each run is driven
once honestly, and once with the body held fast from a random moment of going forward.
"""

import sys
from random import Random
from statistics import median

from brainrover.decoding.model import load_model
from brainrover.sim.course import load_course
from brainrover.sim.study import Study
from brainrover.sim.trial import TICK_S, Trial
from brainrover.storage.shipped import STOCK_ALPHA_MODEL

DRIVES = (("rooms", "posture"), ("rooms", "step"), ("corridor", "hybrid"), ("maze", "shared"))
CODES = ("not_moving", "motion_unconfirmed")
LONGEST_S = 300.0


def start(course: str, controller: str, seed: int, camera: bool) -> Trial:
    study = Study(load_course(course).roughened(), controller, load_model(STOCK_ALPHA_MODEL))
    trial = study.trial(seed, manual=True)
    trial.rig.camera.working = camera
    return trial


def drive_honestly(trial: Trial) -> tuple[list[str], list[float]]:
    """Each objection to it, and the moments at which it was going forward."""
    objections, forward_s, code = [], [], None
    while trial.clock() < LONGEST_S and trial.mission.judge(trial.status) is None:
        trial.tick()
        was, code = code, trial.status.code
        if code in CODES and code != was and not trial.rig.world.touching:
            objections.append(code)
        if trial.rig.world.speed_m_s > 0.08:
            forward_s.append(trial.clock())
    return objections, forward_s


def jam(trial: Trial, at_s: float) -> tuple[str, float]:
    """What ended the drive, and after how many seconds of the motors running."""
    while trial.clock() < at_s:
        trial.tick()
    trial.rig.world.stuck, driven_s = True, 0.0
    while trial.status.code not in CODES and trial.clock() < at_s + 120:
        trial.tick()
        driven_s += TICK_S * trial.status.motion.moving
    return trial.status.code or "", driven_s


def main(runs: int) -> None:
    print("| Drive | Camera | Metres | Faults | Holds | Stuck: fault in 3 s | Median | Longest |")
    for course, controller in DRIVES:
        for camera in (True, False):
            path_m, objections, jams = 0.0, [], []
            for seed in range(runs):
                trial = start(course, controller, seed, camera)
                found, forward_s = drive_honestly(trial)
                objections += found
                path_m += trial.rig.world.path_m
                at_s = Random(seed).choice(forward_s)
                jams.append(jam(start(course, controller, seed, camera), at_s))
            prompt = sum(code == CODES[0] and driven_s <= 3 for code, driven_s in jams)
            times_s = [driven_s for _, driven_s in jams]
            faults, holds = map(objections.count, CODES)
            print(
                f"| `{course}` by {controller} | {'yes' if camera else 'no'} | {path_m:.0f} "
                f"| {faults} | {holds} | {prompt} of {runs} "
                f"| {median(times_s):.1f} s | {max(times_s):.1f} s |",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20)
