"""A simulated wearer drives the simulated robot through the real loop."""

import base64
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from brainrover.core.errors import InputError
from brainrover.core.recording import Recording
from brainrover.plugins.paradigm import find_paradigm
from brainrover.storage.bundle import Bundle
from brainrover_host.api.display import as_html, as_text
from brainrover_host.api.models import Model, as_bundle
from brainrover_host.api.notices import collecting_warnings
from brainrover_host.api.recordings import (
    DEFAULT_MAINS_HZ,
    FilePath,
    Recordings,
    as_path,
    as_recordings,
)
from brainrover_host.training.trainer import find_trainer, quietly

if TYPE_CHECKING:
    from brainrover.sim.brain import Traits
    from brainrover.sim.study import Run, Study

MOST_RUNS = 10_000  # and so many seeds belong to each `seed`
_CALIBRATION_SEED = 1 << 62  # far from every run's, so that no run replays its training signal

Tell = Callable[[str], None]


@dataclass(frozen=True, repr=False, eq=False)
class Simulation:
    """Each of `figures`, which are those of `simulate --json`, is an attribute too."""

    title: str
    figures: Mapping[str, float]
    _runs: "tuple[Run, ...]"
    warnings: tuple[str, ...] = ()

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("figures", ()):
            raise AttributeError(f"This simulation has no figure {name!r}.")
        return self.figures[name]

    def picture(self) -> bytes:
        """The course and the paths, as a PNG file's contents."""
        from brainrover.sim.picture import draw_runs

        return draw_runs(list(self._runs), self.title)

    def __repr__(self) -> str:
        return as_text(self.title, self._rows())

    def _repr_html_(self) -> str:
        source = "data:image/png;base64," + base64.b64encode(self.picture()).decode()
        image = f'<img src="{source}" alt="The course and the paths" style="max-width: 100%">'
        return as_html(self.title, self._rows(), self.warnings) + image

    def _rows(self) -> dict[str, str]:
        rest = dict(self.figures)
        if "armed" in rest:
            return {
                "armed": "yes" if rest["armed"] else "no",
                "path": f"{rest['path_m']:.2f} m",
                "turned": f"{rest['turned_deg']:.0f} degrees",
                **{name: f"{rest[name]:g}" for name in ("commands", "collisions")},
            }
        return {
            "succeeded": f"{rest.pop('succeeded')} of {rest.pop('runs')}",
            "collisions": f"{rest.pop('collisions')}",
            "mean time": f"{rest.pop('time_s'):.0f} s",
            "manual time": f"{rest.pop('manual_time_s'):.0f} s, with instant and perfect commands",
            "mean path": f"{rest.pop('path_m'):.1f} m",
            **{name: f"{value:g}" for name, value in rest.items()},
        }


def simulate(
    course: str,
    model: Model | None = None,
    *,
    eeg: Recordings | None = None,
    play: Recording | None = None,
    control: str | None = None,
    paradigm: str | None = None,
    config: FilePath | None = None,
    rough: bool = False,
    plain: bool = False,
    runs: int = 1,
    seed: int = 0,
    tell: Tell = lambda text: None,
) -> Simulation:
    """Drive a course, as `brainrover simulate` does. `tell` hears of each run as it ends."""
    from brainrover.config.file import load_config
    from brainrover.plugins.controller import find_controller
    from brainrover.sim.clips import Clips
    from brainrover.sim.course import load_course
    from brainrover.sim.study import Study, choose_driver

    if not (1 <= runs <= MOST_RUNS and seed >= 0):
        raise InputError(f"Give from 1 to {MOST_RUNS} runs, and a seed of 0 or more.")
    if eeg is not None and play is not None:
        raise InputError("--eeg drives with clips, and --play plays a file whole. Give only one.")
    track = load_course(course).roughened() if rough else load_course(course)
    track = track.model_copy(update={"plain_wearer": plain})
    settings = load_config(as_path(config)) if config else None
    bundle = as_bundle(model) if model is not None else None
    if bundle and paradigm not in (None, bundle.paradigm):
        raise InputError(
            f"The model is for {bundle.paradigm}, not {paradigm}. Leave --paradigm out."
        )
    controller, paradigm = choose_driver(track, control, bundle.paradigm if bundle else paradigm)
    if plain and not find_controller(controller).sim_plans:
        raise InputError(f"The wearer plans nothing under {controller}. Leave --plain out.")
    recorded = eeg if play is None else play
    if recorded is not None and not bundle and not find_paradigm(paradigm).shipped_model:
        raise InputError(
            f"Recorded EEG needs that person's own model. Make one with `brainrover train "
            f"{paradigm}` from other recordings, and give it with --model."
        )
    seeds = range(seed * MOST_RUNS, seed * MOST_RUNS + runs)
    with collecting_warnings() as warnings:
        bundle = bundle or default_model(paradigm, track.traits, tell)
        picked = [] if recorded is None else _picked(recorded, bundle)
        study = Study(track, controller, bundle, None if eeg is None else Clips(picked), settings)
        done = (
            run_study(study, seeds, tell) if play is None else _play(study, picked[0], seeds, tell)
        )
    return replace(done, warnings=tuple(warnings))


def default_model(
    paradigm: str, traits: "Traits | None" = None, tell: Tell = lambda text: None
) -> Bundle:
    """The shipped model, or one trained now on the synthetic wearer's calibration."""
    from brainrover.decoding.model import load_model
    from brainrover.decoding.vetting import vetted
    from brainrover.sim.brain import TYPICAL
    from brainrover.sim.calibration import synthetic_calibration
    from brainrover.sim.study import RATE_HZ

    if shipped := find_paradigm(paradigm).shipped_model:
        return load_model(shipped)
    trainer = find_trainer(paradigm)
    tell(f"Training a model for {paradigm} on a synthetic calibration...")
    montage = find_paradigm(paradigm).montage
    recording = synthetic_calibration(
        paradigm, montage, RATE_HZ, _CALIBRATION_SEED, traits or TYPICAL
    )
    bundle = trainer.train([recording], trainer.METHODS[0], DEFAULT_MAINS_HZ, quietly).bundle
    return vetted(bundle, [recording], DEFAULT_MAINS_HZ)


def run_study(study: "Study", seeds: range, tell: Tell) -> Simulation:
    from brainrover.sim.study import summarize

    runs = []
    for number, seed in enumerate(seeds, 1):
        runs.append(study.run(seed))
        outcome, manual = runs[-1].by_eeg, runs[-1].manual
        words = f"Failed after {outcome.time_s:.0f} s. {outcome.trouble}"
        if outcome.succeeded:
            words = f"Succeeded in {outcome.time_s:.0f} s."
        if not manual.succeeded:
            words += f" The manual run failed. {manual.trouble}"
        tell(f"Run {number} of {len(seeds)}: {words}")
    return Simulation(study.title, summarize(runs), tuple(runs))


def _play(study: "Study", recording: Recording, seeds: range, tell: Tell) -> Simulation:
    from brainrover.sim.study import Run, summarize_played

    outcomes = [study.play(recording, seed) for seed in seeds]
    for trouble in dict.fromkeys(outcome.trouble for outcome in outcomes if outcome.trouble):
        tell(trouble)
    title = f"{study.subject}, playing {recording.name}"
    return Simulation(title, summarize_played(outcomes), tuple(Run(o, o) for o in outcomes))


def _picked(recordings: Recordings, bundle: Bundle) -> list[Recording]:
    from brainrover_host.files import pick_channels

    return [pick_channels(recording, bundle.channels) for recording in as_recordings(recordings)]
