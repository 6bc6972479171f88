"""Measure waking, dozing and chance, on real recordings where there are any.

    python tools/waking.py DATA MEASURE [--paradigm NAME] [--people A,B] [--count N]

DATA/alpha, DATA/imagery and DATA/p300 hold a folder for each person. Each model is trained on other
signal than the clips that play its wearer. Other paradigms have the synthetic wearer.

wake       The robot falls asleep, and the wearer wakes it, COUNT times.
doze       The wearer dozes off in mid-drive, COUNT times for each controller.
chance     A wearer dozes or rests beside a sleeping robot, for COUNT hours.
strangers  Each person tries to drive for 5 minutes with the models of COUNT others.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import degrees
from pathlib import Path
from random import Random
from statistics import fmean, median

import numpy as np

from brainrover.config import Config
from brainrover.config.sleep import SleepConfig
from brainrover.core.clock import ManualClock
from brainrover.core.messages import Sound
from brainrover.loop.events import Event
from brainrover.loop.sleep.wakefulness import Wakefulness
from brainrover.loop.stream import Stream
from brainrover.plugins.controller import CONTROLLERS
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.paradigm import find_paradigm
from brainrover.sim.behaviour import IDLE, Act
from brainrover.sim.clips import Clips
from brainrover.sim.course import load_course
from brainrover.sim.devices import SimEeg
from brainrover.sim.display import Display
from brainrover.sim.study import Study
from brainrover.sim.trial import SETTLE_S, Trial
from brainrover.storage.bundle import Bundle
from brainrover_host.api.simulating import default_model
from brainrover_host.files import read_recording
from brainrover_host.training.run import train_model

# The files to train on, and the one to cut into clips.
_FILES = {
    "alpha": (("calibration.edf",), "clips.edf"),
    "imagery": (("R04.edf", "R08.edf"), "R12.edf"),
    "p300": (("calibration.edf",), "test.edf"),
}
_PHYSIONET = {"T0": "rest", "T1": "left", "T2": "right"}
_WAKINGS_A_RUN, _GIVE_UP_S, _WATCH_S = 4, 300.0, 300.0


@dataclass(frozen=True)
class Person:
    name: str
    bundle: Bundle
    clips: Clips | None

    def trial(self, controller: str, seed: int, after_s: float = 20) -> Trial:
        """Armed, with a wearer who has done nothing yet."""
        courses = CONTROLLERS[controller].courses
        course = load_course("rooms" if "rooms" in courses else courses[0])
        config = Config(sleep=SleepConfig(after_s=after_s))
        trial = Study(course, controller, self.bundle, self.clips, config).trial(seed)
        trial.sit(SETTLE_S + 2)
        trial.wearer.arming = True
        return trial

    @property
    def controllers(self) -> tuple[str, ...]:
        return find_paradigm(self.bundle.paradigm).controllers


def people(data: Path, paradigm: str, names: str) -> Iterator[Person]:
    if paradigm not in _FILES:
        yield Person("synthetic", default_model(paradigm), None)
        return
    to_train, to_play = _FILES[paradigm]
    for folder in sorted((data / paradigm).iterdir()):
        if names and folder.name not in names.split(","):
            continue
        montage = find_paradigm(paradigm).montage
        files = [read_recording(folder / name).pick(montage) for name in (*to_train, to_play)]
        files = [file.relabel(_PHYSIONET) if paradigm == "imagery" else file for file in files]
        bundle = train_model(paradigm, files[:-1]).bundle
        yield Person(folder.name, bundle, Clips(files[-1:]))


def tick_until(trial: Trial, done: Callable[[Trial], object], seconds: float) -> None:
    end_s = trial.clock() + seconds
    while not done(trial) and trial.clock() < end_s:
        trial.tick()


def is_asleep(trial: Trial) -> bool:
    return bool(trial.status.sleep and trial.status.sleep.state != "awake")


def wake(person: Person, count: int) -> list[tuple[float, ...]]:
    """The time from the wish to the waking, and whether no try was failed."""
    rows: list[tuple[float, ...]] = []
    for number in range(count):
        if number % _WAKINGS_A_RUN == 0 or rows[-1][0] >= _GIVE_UP_S:
            trial = person.trial(person.controllers[0], number, after_s=5)
        trial.wearer.played = IDLE
        tick_until(trial, is_asleep, _GIVE_UP_S)
        tick_until(trial, lambda _: False, 3)
        trial.rig.sounds.played.clear()
        trial.wearer.played, began_s = None, trial.clock()
        tick_until(trial, lambda trial: not is_asleep(trial), _GIVE_UP_S)
        failed = Sound.ASLEEP in trial.rig.sounds.played or is_asleep(trial)
        rows.append((trial.clock() - began_s, float(not failed)))
    return rows


def dozer(paradigm: str, seed: int) -> Callable[[float], Act]:
    """Eyes shut and open for 1 to 8 s at a time. Under other paradigms, the wearer rests."""
    changes_s = np.cumsum(np.random.default_rng(seed).uniform(1, 8, 100_000))
    shuts = "closed" in find_paradigm(paradigm).states
    return lambda s: Act("closed") if shuts and not np.searchsorted(changes_s, s) % 2 else IDLE


def doze(person: Person, controller: str, count: int) -> list[tuple[float, ...]]:
    """The metres, degrees and seconds from dozing off until the robot sleeps or is disarmed."""
    rows: list[tuple[float, ...]] = []
    for _ in range(count):
        seed = Random(f"{person.name} {len(rows)} {_}").randrange(10_000)
        trial, act = person.trial(controller, seed), dozer(person.bundle.paradigm, seed)
        trial.wearer.played, world = None, trial.rig.world
        tick_until(trial, lambda _: False, Random(seed).uniform(5, 35))
        tick_until(trial, lambda trial: trial.status.motion.speed_m_s > 0, _GIVE_UP_S)
        if trial.status.motion.speed_m_s <= 0:
            continue
        trial.wearer.arming = False
        began_s, path_m, turned_rad = trial.clock(), world.path_m, trial.turned_rad
        while trial.status.armed and not is_asleep(trial) and trial.clock() - began_s < _WATCH_S:
            trial.wearer.played = act(trial.clock() - began_s)
            trial.tick()
        turned_deg = degrees(trial.turned_rad - turned_rad)
        rows.append((world.path_m - path_m, turned_deg, trial.clock() - began_s))
    return rows


def chance(person: Person, hours: int) -> tuple[int, int]:
    """Tries and passes. Every 20 minutes it starts afresh, when waking is at its easiest."""
    tries = passes = 0
    for spell in range(3 * hours):
        seed = Random(f"{person.name} {spell}").randrange(10_000)
        brain = person.trial(person.controllers[0], seed).rig.brain
        clock, sounds, display = ManualClock(), list[Event](), Display()
        options = DecoderOptions(brain.rate_hz, switch=True)
        stream = Stream(SimEeg(brain, clock), options, person.bundle, lambda _: None)
        cues = find_paradigm(person.bundle.paradigm).cues(stream, sounds.append, Random(seed))
        sleep = Wakefulness(SleepConfig(), cues, stream, sounds.append, cues.cancel)
        act = dozer(person.bundle.paradigm, seed)
        while clock() < 1200 + SETTLE_S:
            clock.advance(0.25)
            decisions, now_s, was_waking = (
                stream.since_reset(stream.read()[1]),
                clock(),
                sleep.waking,
            )
            if now_s < SETTLE_S:
                continue
            if sleep.awake:
                sleep.sleep("idle", now_s)
            brain.intend(act(now_s).state)
            for flash in display.play(now_s, cues.stimulus, lambda _: None):
                stream.mark(f"flash/{flash.item}", flash.time_s)
            for decision in decisions:
                if decision.closes:
                    cues.end(now_s)
                sleep.hear(decision, now_s)
            tries += sleep.waking and not was_waking
            sleep.give_cues(now_s)
        passes += sounds.count(Sound.AWAKE)
    return tries, passes


def stranger(wearer: Person, owner: Person, seed: int) -> tuple[float, ...]:
    """The metres driven before passing any cues, and whether they were passed."""
    trial = Person(wearer.name, owner.bundle, wearer.clips).trial(owner.controllers[0], seed)
    trial.wearer.played = None
    tick_until(trial, lambda trial: trial.wearer.wakings_s, _WATCH_S)
    return trial.rig.world.path_m, float(bool(trial.wearer.wakings_s))


def show(name: str, rows: list[tuple[float, ...]], *columns: str) -> None:
    """A column that ends in ? is a share."""
    parts = [f"{name:20} n={len(rows):<4}"]
    for column, values in zip(columns, zip(*rows, strict=True), strict=False):
        spread = f"median {median(values):.1f}, 90% {np.percentile(values, 90):.1f}"
        figure = f"{fmean(values):.2f}" if "?" in column else f"{spread}, most {max(values):.1f}"
        parts.append(f"{column} {figure}")
    print(" | ".join(parts), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("measure", choices=("wake", "doze", "chance", "strangers"))
    parser.add_argument("--paradigm", default="alpha")
    parser.add_argument("--people", default="")
    parser.add_argument("--count", type=int, default=4)
    args = parser.parse_args()
    everyone, count = list(people(args.data, args.paradigm, args.people)), args.count
    if args.measure == "wake":
        pooled = []
        for person in everyone:
            pooled += (rows := wake(person, count))
            show(person.name, rows, "seconds", "first try?")
        show("all", pooled, "seconds", "first try?")
    elif args.measure == "doze":
        for controller in everyone[0].controllers:
            rows = [row for person in everyone for row in doze(person, controller, count)]
            show(controller, rows, "metres", "degrees", "seconds")
    elif args.measure == "chance":
        for person in everyone:
            tries, passes = chance(person, count)
            print(f"{person.name}: {passes} of {tries} tries passed in {count} hours", flush=True)
    else:
        pairs = [
            (wearer, everyone[(index + step) % len(everyone)], step)
            for index, wearer in enumerate(everyone)
            for step in range(1, count + 1)
        ]
        show("strangers", [stranger(*pair) for pair in pairs], "metres", "passed the cues?")


if __name__ == "__main__":
    main()
