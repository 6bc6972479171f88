"""A model's figures on labelled recordings."""

import logging
from dataclasses import dataclass, field, fields, replace
from typing import Any

from brainrover_host.api.display import as_html, as_text
from brainrover_host.api.models import Model, as_bundle
from brainrover_host.api.notices import collecting_warnings
from brainrover_host.api.recordings import FilePath, Recordings, as_recordings, choose_mains
from brainrover_host.training.evaluation import Measured, evaluate_states
from brainrover_host.training.figures import figures_in_words
from brainrover_host.training.provenance import has_seen
from brainrover_host.training.trainer import Trained, find_trainer

_log = logging.getLogger(__name__)


@dataclass(frozen=True, repr=False)
class Evaluation(Measured):
    """A verdict on new recordings: `score`, its interval from `low` to `high`, and `figures`."""

    trained_on_it: bool | None = None  # None if the model does not say what it was trained on
    warnings: tuple[str, ...] = ()
    _model: Any = field(default=None, compare=False)
    _recordings: Any = field(default=(), compare=False)
    _mains_hz: float = 50.0

    def describe(self) -> dict[str, Any]:
        """What `brainrover evaluate --json` prints."""
        public = (each.name for each in fields(self) if not each.name.startswith("_"))
        return {name: getattr(self, name) for name in public} | {"usable": self.usable}

    def report(self, path: FilePath) -> None:
        """Write these figures, and plots of the recordings, as one HTML page."""
        verdict = replace(self, advice=(*self.warnings, *self.advice))
        judged = Model(Trained(replace(self._model.bundle, verdict=verdict)))
        judged.report(path, self._recordings, self._mains_hz)

    def __repr__(self) -> str:
        return "\n".join([as_text(self.summary, self._rows()), *(f"- {a}" for a in self.advice)])

    def _repr_html_(self) -> str:
        return as_html(self.summary, self._rows(), (*self.warnings, *self.advice))

    def _rows(self) -> dict[str, str]:
        return dict(figures_in_words(self._model.paradigm, self))


def evaluate(model: Model, recordings: Recordings, *, mains_hz: float | None = None) -> Evaluation:
    """Run the robot's decoder over labelled recordings, and score its answers."""
    from brainrover.decoding.vetting import vetted
    from brainrover_host.files import pick_channels
    from brainrover_host.training.run import refuse_copies

    bundle = as_bundle(model)
    picked = [pick_channels(recording, bundle.channels) for recording in as_recordings(recordings)]
    mains_hz = choose_mains(mains_hz, picked)
    refuse_copies(picked)
    with collecting_warnings() as warnings:
        seen = [has_seen(bundle, recording) for recording in picked]
        for recording in (each for each, known in zip(picked, seen, strict=True) if known):
            _log.warning(
                "The model was trained on the signal in %s, so these figures flatter it. "
                "Evaluate it on a new recording.",
                recording.name,
            )
        measure = getattr(find_trainer(bundle.paradigm), "evaluate", evaluate_states)
        measured = measure(bundle, picked, mains_hz)
    measured = vetted(replace(bundle, verdict=measured), picked, mains_hz).verdict
    assert measured
    advice = list(measured.advice)
    if None in seen:
        advice.append("This model does not say what it was trained on. Be sure that these are new.")
    return Evaluation(
        **vars(replace(measured, advice=tuple(advice))),
        trained_on_it=None if None in seen else any(seen),
        warnings=tuple(warnings),
        _model=model,
        _recordings=picked,
        _mains_hz=mains_hz,
    )
