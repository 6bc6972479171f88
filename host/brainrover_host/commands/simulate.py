"""`brainrover simulate`: a simulated wearer drives the simulated robot through the real loop."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from brainrover.commands.options import Json
from brainrover.core.errors import InputError
from brainrover.plugins.controller import CONTROLLERS
from brainrover.sim.course import course_names
from brainrover_host.commands import options

if TYPE_CHECKING:
    from brainrover.core.recording import Recording
    from brainrover.sim.brain import Traits
    from brainrover.sim.study import Run, Study
    from brainrover.storage.bundle import Bundle
    from brainrover_host.files import ReadingOptions

Picture = Annotated[
    Path | None, typer.Option(metavar="FILE.png", help="Also draw the course and the paths.")
]

_CALIBRATION_SEED = 1 << 62  # far from every run's, so that no run replays its training signal
_RUNS_A_SEED = 10_000


@options.reads_recordings
def simulate(
    course: Annotated[
        str, typer.Argument(metavar="COURSE", help=f"One of {', '.join(course_names())}.")
    ],
    more_eeg: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE...]", help="More recordings for --eeg.")
    ] = None,
    control: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"One of {', '.join(CONTROLLERS)}; else what suits."),
    ] = None,
    paradigm: Annotated[
        str | None, typer.Option(metavar="NAME", help="With no model; else the first that suits.")
    ] = None,
    model: Annotated[
        Path | None, typer.Option(metavar="M.brm", help="Else one for the synthetic wearer.")
    ] = None,
    eeg: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE...", help="Labelled recordings that the model has not seen."),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="robot.toml", help="Simulate with these settings.")
    ] = None,
    rough: Annotated[
        bool, typer.Option("--rough", help="No encoders, unequal motors and sonars askew.")
    ] = False,
    runs: Annotated[int, typer.Option(metavar="N", min=1, max=_RUNS_A_SEED)] = 1,
    seed: Annotated[int, typer.Option(metavar="N", min=0, max=1 << 32)] = 0,
    as_json: Json = False,
    picture: Picture = None,
    play: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Play this as the EEG, and see if the robot moves."),
    ] = None,
    *,
    reading: "ReadingOptions",
) -> None:
    """Drive a simulated course with synthetic EEG, or with a person's recorded EEG."""
    from brainrover.config.file import load_config
    from brainrover.decoding.model import load_model
    from brainrover.plugins.paradigm import find_paradigm
    from brainrover.sim.clips import Clips
    from brainrover.sim.course import load_course
    from brainrover.sim.study import Study, choose_driver
    from brainrover_host.files import ReadingOptions, read_files

    track = load_course(course).roughened() if rough else load_course(course)
    if more_eeg and not eeg:
        raise InputError(f"{more_eeg[0]} follows no option. Give recordings after --eeg.")
    if eeg and play:
        raise InputError("--eeg drives with clips, and --play plays a file whole. Give only one.")
    recorded = [play] if play else [*(eeg or ()), *(more_eeg or ())]
    if not recorded and reading != ReadingOptions():
        raise InputError(
            "--events, --names and the like describe recordings. Give --eeg or --play as well."
        )
    check_picture(picture)
    settings = load_config(config) if config else None
    bundle = load_model(model) if model else None
    if bundle and paradigm not in (None, bundle.paradigm):
        raise InputError(f"{model} is for {bundle.paradigm}, not {paradigm}. Leave --paradigm out.")
    controller, paradigm = choose_driver(track, control, bundle.paradigm if bundle else paradigm)
    if recorded and not bundle and not find_paradigm(paradigm).shipped_model:
        raise InputError(
            f"Recorded EEG needs that person's own model. Make one with `brainrover train "
            f"{paradigm}` from other recordings, and give it with --model."
        )
    bundle = bundle or default_model(paradigm, track.traits)
    picked = []
    if recorded:
        recordings = read_files(recorded, reading)
        picked = [options.pick_channels(recording, bundle.channels) for recording in recordings]
    study = Study(track, controller, bundle, Clips(picked) if eeg else None, settings)
    seeds = range(seed * _RUNS_A_SEED, seed * _RUNS_A_SEED + runs)
    if play:
        _report_played(study, picked[0], seeds, as_json, picture)
    else:
        report(study, seeds, as_json, picture)


def default_model(paradigm: str, traits: "Traits | None" = None) -> "Bundle":
    """The shipped model, or one trained now on the synthetic wearer's calibration."""
    from brainrover.decoding.model import load_model
    from brainrover.plugins.paradigm import find_paradigm
    from brainrover.sim.brain import TYPICAL
    from brainrover.sim.calibration import synthetic_calibration
    from brainrover.sim.study import RATE_HZ
    from brainrover_host.training.trainer import find_trainer, quietly

    if shipped := find_paradigm(paradigm).shipped_model:
        return load_model(shipped)
    trainer = find_trainer(paradigm)
    print(f"Training a model for {paradigm} on a synthetic calibration...", file=sys.stderr)
    montage = find_paradigm(paradigm).montage
    recording = synthetic_calibration(
        paradigm, montage, RATE_HZ, _CALIBRATION_SEED, traits or TYPICAL
    )
    mains_hz = options.DEFAULT_MAINS_HZ
    return trainer.train([recording], trainer.METHODS[0], mains_hz, quietly).bundle


def check_picture(path: Path | None) -> None:
    """Before the runs, which may be long."""
    if path and (path.suffix.lower() != ".png" or path.is_dir() or not path.parent.is_dir()):
        raise InputError(f"Cannot write {path}. Name a .png file in a folder that exists.")


def report(study: "Study", seeds: range, as_json: bool, picture: Path | None) -> None:
    """Do the runs, telling of each on stderr, and print the summary."""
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
        print(f"Run {number} of {len(seeds)}: {words}", file=sys.stderr)
    figures = summarize(runs)
    print(json.dumps(figures) if as_json else _in_words(study.title, figures))
    _draw(runs, study.title, picture)


def _report_played(
    study: "Study", recording: "Recording", seeds: range, as_json: bool, picture: Path | None
) -> None:
    from brainrover.sim.study import Run, summarize_played

    outcomes = [study.play(recording, seed) for seed in seeds]
    for trouble in dict.fromkeys(outcome.trouble for outcome in outcomes if outcome.trouble):
        print(trouble, file=sys.stderr)
    figures, title = summarize_played(outcomes), f"{study.subject}, playing {recording.name}"
    rows = {
        "armed": "yes" if figures["armed"] else "no",
        "path": f"{figures['path_m']:.2f} m",
        "turned": f"{figures['turned_deg']:.0f} degrees",
        **{name: f"{figures[name]:g}" for name in ("commands", "collisions")},
    }
    print(json.dumps(figures) if as_json else _table(title, rows))
    _draw([Run(outcome, outcome) for outcome in outcomes], title, picture)


def _draw(runs: "list[Run]", title: str, picture: Path | None) -> None:
    if picture:
        from brainrover.sim.picture import draw_runs
        from brainrover.storage.atomic import write_atomic

        write_atomic(picture, draw_runs(runs, title))
        print(f"Wrote {picture}", file=sys.stderr)


def _in_words(title: str, figures: dict[str, float]) -> str:
    rest = dict(figures)
    rows = {
        "succeeded": f"{rest.pop('succeeded')} of {rest.pop('runs')}",
        "collisions": f"{rest.pop('collisions')}",
        "mean time": f"{rest.pop('time_s'):.0f} s",
        "manual time": f"{rest.pop('manual_time_s'):.0f} s, with instant and perfect commands",
        "mean path": f"{rest.pop('path_m'):.1f} m",
        **{name: f"{value:g}" for name, value in rest.items()},
    }
    return _table(title, rows)


def _table(title: str, rows: dict[str, str]) -> str:
    width = max(map(len, rows))
    return "\n".join([title, *(f"  {name:{width}}  {text}" for name, text in rows.items())])
