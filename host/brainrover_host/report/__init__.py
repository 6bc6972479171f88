"""The training report: one HTML file, with no script and nothing to fetch."""

from collections.abc import Sequence
from pathlib import Path

import jinja2

from brainrover import __version__
from brainrover.atomic import write_atomic
from brainrover.eeg.quality import assess
from brainrover.recording import Recording
from brainrover_host.report import plots, signals
from brainrover_host.training.trainer import Trained

# Figures that are not named here are shown under their own names.
_FIGURES = {
    "hit_rate": ("Attempts that gave the right command", "{:.0%}"),
    "wrong_rate": ("Attempts that gave a wrong command", "{:.0%}"),
    "false_per_min": ("False commands a minute at rest", "{:.1f}"),
    "delay_s": ("Median delay from cue to command", "{:.1f} s"),
    "command_accuracy": ("Accuracy between the commands alone", "{:.0%}"),
    "selections_right": ("Selections that came out right", "{:.0%}"),
    "selections_wrong": ("Selections that came out wrong", "{:.0%}"),
    "separation": ("Open from closed eyes, in standard deviations", "{:.1f}"),
    "alpha_peak_hz": ("Alpha peak", "{:.1f} Hz"),
    "reaction_delay_s": ("Reaction delay", "{:.1f} s"),
    "idle_commands": ("Selections that gave a command with nothing watched", "{:.0%}"),
    "rounds": ("Rounds of flashes for a selection", "{:.1f}"),
    "flashes_left_out": ("Flashes spoilt by movement or lost samples", "{:.0%}"),
    "trial_accuracy": ("Accuracy over whole trials", "{:.0%}"),
    "flash_auc": ("Single-flash AUC", "{:.2f}"),
    "idle_turns": ("Time spent turning with a wearer at rest", "{:.0%}"),
}


def write_report(
    path: Path, trained: Trained, recordings: Sequence[Recording], mains_hz: float
) -> None:
    bundle, verdict = trained.bundle, trained.verdict
    recordings = [recording.pick(bundle.channels) for recording in recordings]
    spectra = signals.spectra(recordings)
    responses = signals.responses(recordings, mains_hz)
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = pages.get_template("report.html").render(
        bundle=bundle,
        verdict=verdict,
        figures=[_figure(name, value) for name, value in verdict.figures.items()],
        spectra=spectra and plots.spectra(spectra, bundle.channels),
        responses=responses and plots.responses(responses, bundle.channels),
        patterns=trained.patterns and plots.patterns(trained.patterns, bundle.channels),
        recordings=[(recording, assess(recording, mains_hz)) for recording in recordings],
        version=__version__,
    )
    # A file's name need not be valid Unicode.
    write_atomic(path, page.encode(errors="replace"))


def _figure(name: str, value: float) -> tuple[str, str]:
    title, form = _FIGURES.get(name, (name.replace("_", " ").capitalize(), "{:.3g}"))
    return title, form.format(value)
