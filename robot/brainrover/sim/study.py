"""Many runs of one course by one wearer, each beside its manual baseline."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from brainrover.config import Config
from brainrover.core.errors import InputError
from brainrover.plugins.paradigm import find_paradigm
from brainrover.sim.brain import Brain, SyntheticBrain
from brainrover.sim.clips import ClipBrain, Clips
from brainrover.sim.course import Course
from brainrover.sim.trial import Outcome, Trial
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
            clips.need(find_paradigm(bundle.paradigm).sim_behaviour().needs)
        config = course.configure(config or Config())
        driving = config.driving.model_copy(update={"controller": controller})
        self.config = config.model_copy(update={"driving": driving})
        self.course, self._bundle, self._clips = course, bundle, clips
        signal = "clips of recorded EEG" if clips else "synthetic EEG"
        self.title = f"{course.name}: {controller} control by {bundle.paradigm}, on {signal}"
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


def summarize(runs: Sequence[Run]) -> dict[str, float]:
    """Means are over all runs, so that one which ran out of time counts with all of that time."""
    outcomes = [run.by_eeg for run in runs]
    means = {
        "time_s": fmean(outcome.time_s for outcome in outcomes),
        "manual_time_s": fmean(run.manual.time_s for run in runs),
        "path_m": fmean(outcome.path_m for outcome in outcomes),
        "commands": fmean(outcome.commands for outcome in outcomes),
    }
    for name in dict.fromkeys(name for outcome in outcomes for name in outcome.measures):
        means[name] = fmean(o.measures[name] for o in outcomes if name in o.measures)
    return {
        "runs": len(runs),
        "succeeded": sum(outcome.succeeded for outcome in outcomes),
        "collisions": sum(len(outcome.collisions) for outcome in outcomes),
        **{name: round(mean, 3) for name, mean in means.items()},
    }
