"""`brainrover compare`: which method suits these recordings."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from brainrover.commands.options import Json
from brainrover_host.commands import options

if TYPE_CHECKING:
    from brainrover_host.files import ReadingOptions
    from brainrover_host.training.ranking import Ranked

# The figures that have a column wherever a verdict gives them: heading and format.
_FIGURES = {
    "hit_rate": ("hits", ".0%"),
    "false_per_min": ("false/min", ".1f"),
    "delay_s": ("delay s", ".1f"),
}


@options.reads_recordings
def compare(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Labelled recordings.")],
    paradigm: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Whose methods to rank, if not what the cues suggest."),
    ] = None,
    channels: options.Channels = None,
    as_json: Json = False,
    mains_hz: options.Mains = None,
    *,
    reading: "ReadingOptions",
) -> None:
    """Rank a paradigm's methods on your own recordings."""
    from brainrover_host.commands.progress import showing_progress
    from brainrover_host.files import read_files
    from brainrover_host.training.ranking import guess_paradigm, rank_methods
    from brainrover_host.training.run import choose_method, pick_channels, refuse_copies

    recordings = read_files(files, reading)
    paradigm = paradigm or guess_paradigm(recordings)
    default = choose_method(paradigm, None)
    recordings = pick_channels(paradigm, recordings, reading.channels)
    refuse_copies(recordings)
    with showing_progress() as progress:
        ranked = rank_methods(
            paradigm, recordings, options.choose_mains(mains_hz, recordings), progress
        )
    used = recordings[0].channels
    if as_json:
        methods = [_described(entry) for entry in ranked]
        print(json.dumps({"paradigm": paradigm, "channels": used, "methods": methods}))
        return
    best = ranked[0].verdict
    print(f"{paradigm} on {', '.join(used)}: {best.measure}, where chance is {best.chance:.2f}\n")
    print(_table(ranked))
    print(f"\n{_conclusion(ranked, default)}")


def _described(entry: "Ranked") -> dict[str, Any]:
    told = ("measure", "score", "low", "high", "chance", "trials", "usable", "drivable", "figures")
    own = {"method": entry.method, "on_robot": entry.on_robot, "cpu_s": round(entry.cpu_s, 2)}
    return own | {name: getattr(entry.verdict, name) for name in told}


def _table(ranked: Sequence["Ranked"]) -> str:
    shown = {n: c for n, c in _FIGURES.items() if any(n in e.verdict.figures for e in ranked)}
    rows = [["method", "score", "interval", *(title for title, _ in shown.values()), "verdict"]]
    for entry in ranked:
        v = entry.verdict
        figures = [
            format(v.figures[n], f) if n in v.figures else "-" for n, (_, f) in shown.items()
        ]
        word = "no signal" if not v.usable else "good" if v.drivable else "weak"
        note = "" if entry.on_robot else " (laptop only)"
        rows.append(
            [entry.method, f"{v.score:.2f}", f"{v.low:.2f} to {v.high:.2f}", *figures, word + note]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _conclusion(ranked: Sequence["Ranked"], default: str) -> str:
    """The best of several scores is partly luck, so it takes a clear lead to leave the default."""
    usable = {e.method: e.verdict for e in ranked if e.on_robot and e.verdict.usable}
    if not usable:
        return "No method that runs on the robot beats chance. `brainrover train` gives advice."
    method, best = next(iter(usable.items()))
    if method == default:
        return f"Keep the default, {default}: no method that runs on the robot does better."
    if default in usable and usable[default].score >= best.low:
        return f"Keep the default, {default}: the lead of {method} is small enough to be luck."
    if default in usable and usable[default].drivable and not best.drivable:
        return f"Keep the default, {default}: {method} scores higher, but is not fit to drive with."
    return f"Train with --method {method}, and check it on a new recording: a lead can be luck."
