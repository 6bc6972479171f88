"""A drive's time line and its path."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from brainrover.core.messages import SIDES
from brainrover_host.report.drives import LEAD_S, Drive
from brainrover_host.report.plots import COLOURS, GREY, WIDTH_IN, as_uri

_GOOD, _BAD, _HELD = "#cfe8dc", "#b83c00", "#f6e3b4"
_FARTHEST_M = 3.0
_GAP_S = 1.5  # a line is broken where nothing was logged for longer


def time_line(drive: Drive, channels: Sequence[str]) -> str:
    heights = [0.35 + 0.18 * len(channels), 1.3, 0.9, 1.3, 1.0, 1.0]
    figure = Figure(figsize=(WIDTH_IN, sum(heights) + 1.5), layout="constrained")
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    quality, evidence, commands, ranges, speed, turn = panels
    _quality(quality, drive, channels)
    _evidence(evidence, drive)
    _commands(commands, drive)
    times_s = drive.series("time_s") - drive.start_s
    for side, colour in zip(SIDES, COLOURS, strict=False):
        ranges.plot(
            times_s, drive.series("pings", side, "range_m"), color=colour, linewidth=1, label=side
        )
    ranges.set(ylabel="Range (m)", ylim=(0, _FARTHEST_M))
    blocked = [bool(reading.get("blocked")) for reading in drive.readings]
    for panel, field, label in (
        (speed, "speed_m_s", "Speed (m/s)"),
        (turn, "turn_rad_s", "Turn (rad/s)"),
    ):
        for name, style in (
            ("wanted", {"color": GREY, "linestyle": ":"}),
            ("allowed", {"color": COLOURS[0]}),
        ):
            panel.step(
                times_s, drive.series(name, field), where="post", linewidth=1.2, label=name, **style
            )
        edges = {"step": "post", "transform": panel.get_xaxis_transform()}
        panel.fill_between(
            times_s, 0, 1, blocked, color=_HELD, linewidth=0, label="held back", **edges
        )
        panel.set_ylabel(label)
    for panel in panels:
        for each in (h for h in drive.happenings if h.kind in ("armed", "stopped", "fault")):
            panel.axvline(
                each.time_s - drive.start_s,
                color=_BAD if each.kind == "fault" else GREY,
                linewidth=1,
            )
        panel.spines[["top", "right"]].set_visible(False)
        if panel in (evidence, ranges, speed) and panel.get_legend_handles_labels()[0]:
            _legend(panel)
    turn.set(xlabel="Seconds from arming", xlim=(-LEAD_S, drive.end_s - drive.start_s + LEAD_S))
    figure.align_ylabels()
    return as_uri(figure)


def path(drive: Drive) -> str:
    figure = Figure(figsize=(WIDTH_IN, 4.5), layout="constrained")
    panel, (x, y), times_s = figure.subplots(), drive.path(), drive.series("time_s")
    panel.plot(x, y, color=COLOURS[0])
    for kinds, marker, colour, label in (
        (("armed",), ">", COLOURS[2], "armed"),
        (("command",), ".", "black", "command"),
        (("blocked",), "^", COLOURS[4], "held back"),
        (("stopped", "fault"), "s", _BAD, "stopped"),
    ):
        if at_s := [each.time_s for each in drive.happenings if each.kind in kinds]:
            places = (np.interp(at_s, times_s, axis) for axis in (x, y))
            panel.plot(*places, marker, color=colour, markersize=8, label=label)
    panel.set(xlabel="Metres ahead of the start", ylabel="Metres to the left")
    panel.set_aspect("equal", "datalim")
    panel.grid(color="#e6e6e6")
    if drive.happenings:
        _legend(panel)
    return as_uri(figure)


def _quality(panel: Any, drive: Drive, channels: Sequence[str]) -> None:
    times_s = [time_s - drive.start_s for time_s, _ in drive.quality]
    spans = [(max(a, b - _GAP_S), b) for a, b in pairwise(times_s)]
    for row in range(len(channels)):
        judged = zip(spans, (problems[row] for _, problems in drive.quality[1:]), strict=True)
        for problem, run in groupby(judged, key=lambda pair: pair[1]):
            bars = [(start_s, end_s - start_s) for (start_s, end_s), _ in run]
            colour = _BAD if problem else _GOOD
            panel.broken_barh(bars, (row - 0.4, 0.8), color=colour, linewidth=0.3)
            if problem and sum(width for _, width in bars) > (times_s[-1] - times_s[0]) / 15:
                panel.text(bars[0][0], row, f" {problem}", color="white", va="center", fontsize=7)
    panel.set_yticks(range(len(channels)), channels, parse_math=False, fontsize=8)
    panel.set(ylabel="Signal", ylim=(max(1, len(channels)) - 0.5, -0.5))
    _legend(panel, handles=[Patch(color=_GOOD, label="good"), Patch(color=_BAD, label="poor")])


def _evidence(panel: Any, drive: Drive) -> None:
    names = dict.fromkeys(name for _, decision in drive.decisions for name in decision.evidence)
    times_s = np.array([time_s for time_s, _ in drive.decisions]) - drive.start_s
    for index, name in enumerate(names):
        levels = np.array([decision.evidence.get(name, np.nan) for _, decision in drive.decisions])
        levels[1:][np.diff(times_s) > _GAP_S] = np.nan
        label = name.replace("$", "")
        panel.plot(times_s, levels, color=COLOURS[index % len(COLOURS)], linewidth=1, label=label)
    panel.set(ylabel="Evidence", ylim=(-0.05, 1.05))


def _commands(panel: Any, drive: Drive) -> None:
    given = [(h.time_s, h.text.partition(",")[0]) for h in drive.happenings if h.kind == "command"]
    names = sorted({name for _, name in given})
    rows = [names.index(name) for _, name in given]
    panel.plot(
        [time_s - drive.start_s for time_s, _ in given], rows, "o", color="black", markersize=4
    )
    panel.set_yticks(range(len(names)), names, parse_math=False, fontsize=8)
    panel.set(ylabel="Commands", ylim=(-0.7, max(1, len(names)) - 0.3))


def _legend(panel: Any, **parts: Any) -> None:
    panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8, **parts)
