"""The report's pictures, each as a data URI."""

import base64
import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from brainrover.core.messages import Floats
from brainrover_host.training.trainer import Curves

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # Okabe and Ito's
_BACKGROUND_STATES = ("rest", "open", "nontarget")
GREY = "#666666"
WIDTH_IN, _ROW_IN = 9.0, 2.3


def spectra(curves: Curves, channels: Sequence[str]) -> str:
    decibels = {name: 10 * np.log10(power + 1e-6) for name, power in curves.by_label.items()}
    return _lines(Curves(curves.x, decibels), channels, "Frequency (Hz)", "dB re 1 µV²/Hz")


def responses(curves: Curves, channels: Sequence[str]) -> str:
    return _lines(curves, channels, "Time from the flash (s)", "µV")


def courses(curves: Curves, channels: Sequence[str], unit: str) -> str:
    return _lines(curves, channels, "Time from the cue (s)", unit, origin=True)


def patterns(weights: Mapping[str, Floats], channels: Sequence[str]) -> str:
    figure, panels = _panels(list(weights), 2 if len(channels) <= 8 else 1, share_y=False)
    for panel, row in zip(panels, weights.values(), strict=True):
        places = range(len(channels))
        panel.bar(places, row, 0.6, color=[COLOURS[int(value > 0)] for value in row])
        panel.set_xticks(places, channels, parse_math=False)
        panel.axhline(0, color=GREY, linewidth=0.8)
    return as_uri(figure)


def _lines(
    curves: Curves, channels: Sequence[str], x_label: str, y_label: str, origin: bool = False
) -> str:
    figure, panels = _panels(channels, 2 if len(channels) <= 4 else 4, share_y=True)
    for index, (label, rows) in enumerate(curves.by_label.items()):
        colour = GREY if label in _BACKGROUND_STATES else COLOURS[index % len(COLOURS)]
        for panel, row in zip(panels, rows, strict=True):
            panel.plot(curves.x, row, color=colour, linewidth=1.4, label=label)
    for panel in panels if origin else ():
        panel.axhline(0, color=GREY, linewidth=0.8)
        panel.axvline(0, color=GREY, linewidth=0.8, linestyle=":")
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(labels), frameon=False)
    figure.supxlabel(x_label, fontsize="medium")
    figure.supylabel(y_label, fontsize="medium")
    return as_uri(figure)


def _panels(titles: Sequence[str], columns: int, share_y: bool) -> tuple[Figure, list[Any]]:
    columns = min(columns, len(titles))
    rows = -(-len(titles) // columns)
    figure = Figure(figsize=(WIDTH_IN, _ROW_IN * rows + 0.5), layout="constrained")
    panels = list(figure.subplots(rows, columns, sharey=share_y, squeeze=False).flat)
    for panel, title in zip(panels, titles, strict=False):
        panel.set_title(title, fontsize="medium", parse_math=False)
        panel.spines[["top", "right"]].set_visible(False)
        panel.set_axisbelow(True)
        panel.grid(axis="y", color="#e6e6e6")
    for spare in panels[len(titles) :]:
        spare.set_visible(False)
    return figure, panels[: len(titles)]


def as_uri(figure: Figure) -> str:
    file = io.BytesIO()
    figure.savefig(file, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(file.getvalue()).decode()
