"""Models: training, importing, loading, saving and describing them."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from pydantic_core import to_json

from brainrover.core.errors import InputError
from brainrover.core.verdict import Verdict
from brainrover.storage.bundle import Bundle, pack
from brainrover_host.api.display import as_html, as_text, counted
from brainrover_host.api.notices import collecting_warnings
from brainrover_host.api.recordings import (
    FilePath,
    Recordings,
    as_names,
    as_path,
    as_recordings,
    choose_mains,
)
from brainrover_host.training.provenance import KEY, trained_on
from brainrover_host.training.trainer import Progress, Trained, quietly


@dataclass(frozen=True, repr=False, eq=False)
class Model:
    """What a `.brm` file holds."""

    _trained: Trained
    warnings: tuple[str, ...] = ()  # from making it

    @property
    def bundle(self) -> Bundle:
        return self._trained.bundle

    @property
    def paradigm(self) -> str:
        return self.bundle.paradigm

    @property
    def method(self) -> str:
        return self.bundle.method

    @property
    def channels(self) -> tuple[str, ...]:
        return self.bundle.channels

    @property
    def classes(self) -> tuple[str, ...]:
        return self.bundle.classes

    @property
    def rate_hz(self) -> float:
        return self.bundle.rate_hz

    @property
    def verdict(self) -> Verdict | None:
        """None only for a model that was made for nobody in particular."""
        return self.bundle.verdict

    def save(self, path: FilePath) -> None:
        """Write it whole or not at all, whatever its verdict."""
        from brainrover.decoding.model import save_model

        save_model(self.bundle, as_path(path))

    def report(self, path: FilePath, recordings: Recordings, mains_hz: float | None = None) -> None:
        """Write the HTML report on the model and the recordings that it was made from."""
        from brainrover_host.report import write_report  # matplotlib is slow to import

        given = as_recordings(recordings)
        write_report(as_path(path), self._trained, given, choose_mains(mains_hz, given))

    def describe(self) -> dict[str, Any]:
        """What `brainrover inspect M.brm --json` prints."""
        bundle, verdict = self.bundle, self.verdict
        arrays = (a for name, a in bundle.arrays.items() if not name.startswith(("test_", KEY)))
        return {
            "paradigm": bundle.paradigm,
            "method": bundle.method,
            "channels": list(bundle.channels),
            "rate_hz": bundle.rate_hz,
            "classes": list(bundle.classes),
            "filters": json.loads(to_json(bundle.filters, inf_nan_mode="null")),
            "trained_on": trained_on(bundle),
            "verdict": verdict
            and asdict(verdict) | {"usable": verdict.usable, "summary": verdict.summary},
            "size_bytes": len(pack(bundle)),
            "array_bytes": sum(array.nbytes for array in arrays),
            "network_bytes": len(bundle.tflite or b""),
        }

    def __repr__(self) -> str:
        return as_text(self._title, self._rows())

    def _repr_html_(self) -> str:
        return as_html(self._title, self._rows(), self.warnings)

    @property
    def _title(self) -> str:
        return f"A model for {self.paradigm}, by the method {self.method}"

    def _rows(self) -> dict[str, str]:
        facts, verdict = self.describe(), self.verdict
        size = f"{facts['size_bytes'] / 1000:.0f} kB"
        if facts["network_bytes"]:
            size += f", with a network of {facts['network_bytes'] / 1000:.0f} kB"
        rows = {
            "channels": f"{', '.join(self.channels)}, at {self.rate_hz:g} Hz",
            "classes": ", ".join(self.classes),
            **_reading(facts["filters"]),
            **_sources(facts["trained_on"]),
            "size": size,
            "verdict": verdict.summary if verdict else "none: it was not made for one wearer",
        }
        advice = verdict.advice if verdict else ()
        return rows | {f"advice {number}": line for number, line in enumerate(advice, 1)}


def train(
    paradigm: str,
    recordings: Recordings,
    *,
    channels: Sequence[str] | None = None,
    method: str | None = None,
    mains_hz: float | None = None,
    progress: Progress = quietly,
) -> Model:
    """Train on labelled recordings. It returns a model whatever the verdict, so look at that."""
    from brainrover_host.training.run import train_model

    given, names = as_recordings(recordings), as_names(channels, "channels")
    mains_hz = choose_mains(mains_hz, given)
    with collecting_warnings() as warnings:
        trained = train_model(
            paradigm, given, channels=names, method=method, mains_hz=mains_hz, progress=progress
        )
    return Model(trained, tuple(warnings))


def import_network(
    network: FilePath,
    recordings: Recordings,
    *,
    channels: Sequence[str],
    rate_hz: float,
    window_s: float,
    band_hz: tuple[float, float],
    classes: Sequence[str],
    input_scale: float = 1.0,
    standardise: str | None = None,
    layout: str | None = None,
    mains_hz: float | None = None,
    progress: Progress = quietly,
) -> Model:
    """Wrap a `.tflite` network. The recordings set its thresholds and give its verdict."""
    from brainrover_host.training.imagery.importing import NetworkOptions, wrap_network

    given = as_recordings(recordings)
    options = NetworkOptions(
        *(as_names(channels, "channels") or (), rate_hz, window_s, tuple(band_hz)),
        *(as_names(classes, "classes") or (), input_scale, standardise, layout),
    )
    with collecting_warnings() as warnings:
        trained = wrap_network(
            as_path(network), given, options, choose_mains(mains_hz, given), progress
        )
    return Model(trained, tuple(warnings))


def load(path: FilePath) -> Model:
    """Read a `.brm` file, and check that it decodes here as it did where it was trained."""
    from brainrover.decoding.model import load_model

    return Model(Trained(load_model(as_path(path))))


def as_bundle(model: Model) -> Bundle:
    if not isinstance(model, Model):
        raise InputError(
            f"This needs a model, and got {type(model).__name__}. Make one with train or load."
        )
    return model.bundle


def _reading(filters: dict[str, Any]) -> dict[str, str]:
    if not {"window_s", "low_hz", "high_hz"} <= filters.keys():
        return {}
    return {"reads": "{window_s:g} s windows of {low_hz:g} to {high_hz:g} Hz".format(**filters)}


def _sources(about: dict[str, Any] | None) -> dict[str, str]:
    """A file's own account of itself may be anything."""
    form = "{name}: {duration_s:g} s at {rate_hz:g} Hz; events {0}"
    try:
        lines = [
            form.format(counted(each["events"]), **each) for each in (about or {})["recordings"]
        ]
        rows = {"made by": f"brainrover {(about or {})['brainrover']}"}
    except (AttributeError, KeyError, TypeError, ValueError):
        return {"recordings": "it does not say which"}
    return rows | {f"recording {number}": line for number, line in enumerate(lines, 1)}
