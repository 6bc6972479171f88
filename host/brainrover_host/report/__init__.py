"""The training report: one HTML file, with no script and nothing to fetch."""

from collections.abc import Sequence
from pathlib import Path

import jinja2

from brainrover import __version__
from brainrover.core.recording import Recording
from brainrover.eeg.quality import assess
from brainrover.storage.atomic import write_atomic
from brainrover_host.report import plots, signals
from brainrover_host.training.figures import figures_in_words
from brainrover_host.training.trainer import Trained, find_trainer


def write_report(
    path: Path, trained: Trained, recordings: Sequence[Recording], mains_hz: float
) -> None:
    bundle, verdict = trained.bundle, trained.verdict
    recordings = [recording.pick(bundle.channels) for recording in recordings]
    spectra = signals.spectra(recordings)
    trainer = find_trainer(bundle.paradigm)
    responses = getattr(trainer, "responses", lambda *_: None)(recordings, mains_hz)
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
        figures=figures_in_words(bundle.paradigm, verdict),
        spectrum_hint=getattr(trainer, "SPECTRUM_HINT", ""),
        spectra=spectra and plots.spectra(spectra, bundle.channels),
        responses=responses and plots.responses(responses, bundle.channels),
        patterns=trained.patterns and plots.patterns(trained.patterns, bundle.channels),
        recordings=[(recording, assess(recording, mains_hz)) for recording in recordings],
        version=__version__,
    )
    # A file's name need not be valid Unicode.
    write_atomic(path, page.encode(errors="replace"))
