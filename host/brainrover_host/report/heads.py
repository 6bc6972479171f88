"""Maps of the head. Each electrode is a disc, since a few cannot show what lies between them."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from brainrover.core.messages import Floats
from brainrover.core.recording import channel_key
from brainrover_host.report.plots import GREY, WIDTH_IN, as_uri

_RIM_RAD = np.pi / 2 * 1.1  # from the top of the head to the outline
_LEAST_RANGE = 1.0  # so that a trifle does not get the deepest colour


def head_maps(values: Mapping[str, Floats], channels: Sequence[str], unit: str) -> str | None:
    """A head for each row of values; None if no channel has the name of a place on the head."""
    rows = [row for row, name in enumerate(channels) if channel_key(name) in _places()]
    if not rows:
        return None
    x, y = np.array([_places()[channel_key(channels[row])] for row in rows]).T
    limit = max(_LEAST_RANGE, *(float(np.abs(each[rows]).max()) for each in values.values()))
    figure = Figure(figsize=(WIDTH_IN, min(4.0, WIDTH_IN / len(values))), layout="constrained")
    panels = figure.subplots(1, len(values), squeeze=False)[0]
    for panel, (title, each) in zip(panels, values.items(), strict=True):
        _draw_head(panel, title)
        size = 1200 / max(2, len(values))
        discs = panel.scatter(
            x, y, size, each[rows], cmap="RdBu_r", vmin=-limit, vmax=limit, edgecolors=GREY
        )
        for row, place in zip(rows, zip(x, y, strict=True), strict=True):
            ink = "white" if abs(each[row]) > 0.6 * limit else "black"
            panel.text(
                *place,
                channels[row],
                ha="center",
                va="center",
                fontsize=7,
                color=ink,
                parse_math=False,
            )
    figure.colorbar(discs, ax=list(panels), label=unit, shrink=0.7)
    return as_uri(figure)


def _draw_head(panel: Any, title: str) -> None:
    panel.add_patch(Circle((0, 0), 1, fill=False, color=GREY))
    panel.plot([-0.12, 0, 0.12], [0.99, 1.13, 0.99], color=GREY, linewidth=1)
    for x, side in ((-1.1, "L"), (1.1, "R")):
        panel.text(x, 0, side, ha="center", va="center", color=GREY)
    panel.set_title(title, fontsize="medium", parse_math=False)
    panel.set(xlim=(-1.2, 1.2), ylim=(-1.15, 1.2), aspect="equal")
    panel.set_axis_off()


@cache
def _places() -> dict[str, tuple[float, float]]:
    """MNE's 10-05 positions, flattened so that distance from the centre is angle from the top."""
    import mne

    known = mne.channels.get_builtin_montages()
    name = "spherical_1005" if "spherical_1005" in known else "standard_1005"
    places = {}
    for label, (x, y, z) in (
        mne.channels.make_standard_montage(name).get_positions()["ch_pos"].items()
    ):
        radius, turn = np.arctan2(np.hypot(x, y), z) / _RIM_RAD, np.arctan2(y, x)
        places[channel_key(label)] = radius * np.cos(turn), radius * np.sin(turn)
    return places
