"""Many runs of one course by one wearer, each beside its manual baseline."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from brainrover.config import Config
from brainrover.core.errors import InputError
from brainrover.core.recording import Recording
from brainrover.plugins.paradigm import find_paradigm
from brainrover.sim.brain import Brain, SyntheticBrain
from brainrover.sim.clips import ClipBrain, Clips
from brainrover.sim.course import Course
from brainrover.sim.playback import PlayedBrain
from brainrover.sim.trial import SETTLE_S, Outcome, Trial
from brainrover.storage.bundle import Bundle

RATE_HZ = 200.0  # the Ganglion's


@dataclass(frozen=True)
class Run:
    by_eeg: Outcome
    manual: Outcome


def choose_driver(course: Course, controller: str | None, paradigm: str | None) -> tuple[str, str]:
    """The controller and the paradigm: those asked for, with the course's defaults for the rest."""
    for name, paradigms in course.drivers.items():
        if controller in (None, name) and paradigm in (None, *paradigms):
            return name, paradigm or paradigms[0]
    asked = [f"--control {controller}"] * bool(controller)
    asked += [f"a model for {paradigm}"] * bool(paradigm)
    offers = (f"--control {name} for {' or '.join(p)}" for name, p in course.drivers.items())
    raise InputError(
        f"{course.name} cannot be driven with {' and '.join(asked)}. Use {', or '.join(offers)}."
    )


class Study:
    def __init__(
        self,
        course: Course,
        controller: str,
        bundle: Bundle,
        clips: Clips | None = None,
        config: Config | None = None,
    ) -> None:
        """With no `clips` the EEG is synthetic."""
        if clips:
            clips.need(find_paradigm(bundle.paradigm).sim_behaviour().needs_for(bundle))
        config = course.configure(config or Config())
        driving = config.driving.model_copy(update={"controller": controller})
        self.config = config.model_copy(update={"driving": driving})
        self.course, self._bundle, self._clips = course, bundle, clips
        signal = "clips of recorded EEG" if clips else "synthetic EEG"
        self.subject = f"{course.name}: {controller} control by {bundle.paradigm}"
        self.title = f"{self.subject}, on {signal}"
        self.title += ", by a plain wearer" * course.plain_wearer
        self.title += ", with a rough robot" * course.rough

    def trial(self, seed: int, manual: bool = False) -> Trial:
        """The same seed gives both kinds of trial the same motors."""
        brain: Brain
        if self._clips and not manual:
            brain = ClipBrain(self._clips, seed)
        else:
            traits = replace(self.course.traits, mains_hz=self.config.eeg.mains_hz)
            brain = SyntheticBrain(self._bundle.channels, RATE_HZ, seed, traits)
        return Trial(self.course, self.config, self._bundle, brain, seed, manual)

    def run(self, seed: int) -> Run:
        return Run(self.trial(seed).run(), self.trial(seed, manual=True).run())

    def play(self, recording: Recording, seed: int = 0) -> Outcome:
        """The recording is the EEG, once through. The wearer arms the robot and does no more."""
        if recording.duration_s <= SETTLE_S:
            raise InputError(
                f"{recording.name} lasts {recording.duration_s:.0f} s, and the wearer sits for "
                f"{SETTLE_S:.0f} s before arming the robot. Play a longer recording."
            )
        brain = PlayedBrain(recording.pick(self._bundle.channels))
        return Trial(self.course, self.config, self._bundle, brain, seed).sit(recording.duration_s)


def summarize(runs: Sequence[Run]) -> dict[str, float]:
    """Means are over all runs, so that one which ran out of time counts with all of that time."""
    outcomes = [run.by_eeg for run in runs]
    means = {
        "time_s": fmean(outcome.time_s for outcome in outcomes),
        "manual_time_s": fmean(run.manual.time_s for run in runs),
        "path_m": fmean(outcome.path_m for outcome in outcomes),
        "commands": fmean(outcome.commands for outcome in outcomes),
        **_efforts(outcomes),
    }
    for name in dict.fromkeys(name for outcome in outcomes for name in outcome.measures):
        means[name] = fmean(o.measures[name] for o in outcomes if name in o.measures)
    return {
        "runs": len(runs),
        "succeeded": sum(outcome.succeeded for outcome in outcomes),
        "collisions": sum(len(outcome.collisions) for outcome in outcomes),
        **{name: round(mean, 3) for name, mean in means.items()},
    }


def summarize_played(outcomes: Sequence[Outcome]) -> dict[str, float]:
    """A played recording has no goal, so there is no success and no manual run to compare."""
    means = {
        "path_m": fmean(outcome.path_m for outcome in outcomes),
        "turned_deg": fmean(outcome.turned_deg for outcome in outcomes),
        "commands": fmean(outcome.commands for outcome in outcomes),
        **_efforts(outcomes),
    }
    return {
        "runs": len(outcomes),
        "armed": all(outcome.armed for outcome in outcomes),
        "collisions": sum(len(outcome.collisions) for outcome in outcomes),
        **{name: round(mean, 3) for name, mean in means.items()},
    }


def _efforts(outcomes: Sequence[Outcome]) -> dict[str, float]:
    wakings_s = [time_s for outcome in outcomes for time_s in outcome.wakings_s]
    return {
        "button_presses": fmean(outcome.button_presses for outcome in outcomes),
        "wake_s": fmean(wakings_s or [0.0]),
    }
