"""A verdict's figures in words."""

from brainrover.core.verdict import Verdict
from brainrover_host.training.trainer import find_trainer

# Figures that are named neither here nor by the trainer are shown under their own names.
_FIGURES = {
    "hit_rate": ("Attempts that gave the right command", "{:.0%}"),
    "wrong_rate": ("Attempts that gave a wrong command", "{:.0%}"),
    "false_per_min": ("False commands a minute at rest", "{:.1f}"),
    "delay_s": ("Median delay from cue to command", "{:.1f} s"),
    "command_accuracy": ("Accuracy between the commands alone", "{:.0%}"),
}


def figures_in_words(paradigm: str, verdict: Verdict) -> list[tuple[str, str]]:
    """Each figure's title and value, with its interval if it has one."""
    titles = _FIGURES | getattr(find_trainer(paradigm), "FIGURES", {})
    intervals, rows = getattr(verdict, "intervals", {}), []
    for name, value in verdict.figures.items():
        title, form = titles.get(name, (name.replace("_", " ").capitalize(), "{:.3g}"))
        ends = " to ".join(form.format(end) for end in intervals.get(name, ()))
        rows.append((title, form.format(value) + (f" ({ends})" if ends else "")))
    return rows
