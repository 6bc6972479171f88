"""The report on a model."""

from collections.abc import Sequence
from pathlib import Path

from brainrover.core.recording import Recording
from brainrover.eeg.quality import assess
from brainrover_host.report import heads, plots, signals
from brainrover_host.report.page import write_page
from brainrover_host.training.figures import figures_in_words
from brainrover_host.training.trainer import Curves, Section, Trained, find_trainer


def write_report(
    path: Path, trained: Trained, recordings: Sequence[Recording], mains_hz: float
) -> None:
    bundle, verdict = trained.bundle, trained.verdict
    recordings = [recording.pick(bundle.channels) for recording in recordings]
    spectra = signals.spectra(recordings)
    trainer = find_trainer(bundle.paradigm)
    responses = getattr(trainer, "responses", lambda *_: None)(recordings, mains_hz)
    sections = getattr(trainer, "sections", lambda *_: ())(bundle, recordings)
    write_page(
        path,
        "report.html",
        heading="Training report" if verdict.cross_validated else "Evaluation",
        sections=[(each, _picture(each, bundle.channels)) for each in sections],
        bundle=bundle,
        verdict=verdict,
        figures=figures_in_words(bundle.paradigm, verdict),
        spectrum_hint=getattr(trainer, "SPECTRUM_HINT", ""),
        spectra=spectra and plots.spectra(spectra, bundle.channels),
        responses=responses and plots.responses(responses, bundle.channels),
        patterns=trained.patterns and plots.patterns(trained.patterns, bundle.channels),
        recordings=[(recording, assess(recording, mains_hz)) for recording in recordings],
    )


def _picture(section: Section, channels: Sequence[str]) -> str | None:
    if isinstance(section.shown, Curves):
        return plots.courses(section.shown, channels, section.unit)
    return heads.head_maps(section.shown, channels, section.unit)
